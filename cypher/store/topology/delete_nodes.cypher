// Deletes the network's nodes of the labels that are keys of $keep, but for one node per id under that key.
// A node that other data is attached to is left to that data, with its id and without r3graph's label.
MATCH (x:Vertex|P2MPGroup|SRLG|VirtualVertex {network: $network})
UNWIND [label IN labels(x) WHERE label IN keys($keep)] AS label
WITH label, x.id AS id, collect(x) AS twins
UNWIND CASE WHEN id IS :: STRING AND $keep[label][toStringOrNull(id)] IS NOT NULL THEN twins[1..] ELSE twins END AS x
CALL (x) {
  WITH x WHERE EXISTS { (x)--() }
  REMOVE x:Vertex:P2MPGroup:SRLG:VirtualVertex, x.network,
    x.position, x.up, x.planned_demands, x.planned_positions, x.utilization, x.worst_utilization
}
WITH x WHERE NOT EXISTS { (x)--() }
DELETE x
