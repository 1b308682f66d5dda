// Sets properties of the network's nodes, and with $create makes those that are missing.
// $nodes maps a label to ids, and each id to properties.
CALL () {
  MATCH (x:Vertex|P2MPGroup|SRLG|VirtualVertex {network: $network})
  UNWIND [label IN labels(x) WHERE label IN keys($nodes)] AS label
  RETURN label, toStringOrNull(x.id) AS id, x
  UNION ALL
  UNWIND keys($nodes) AS label
  UNWIND keys($nodes[label]) AS id
  RETURN label, id, null AS x
}
WITH label, id, collect(x) AS found
WITH label, id, found, $nodes[label][id] AS properties
WHERE properties IS NOT NULL
FOREACH (x IN found | SET x += properties)
WITH label, id, properties WHERE $create AND found = []
CREATE (x {network: $network, id: id})
SET x += properties, x:$(label)
