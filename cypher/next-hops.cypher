// A vertex's next hops for each destination, with their shares now and as planned.
// `origin` is null where the row serves traffic from anywhere.
// $network: the network's name
// $vertex: the vertex's id or label

WITH COLLECT {
  MATCH (v:Vertex {network: $network})
  WHERE v.id = $vertex OR v.label = $vertex AND NOT EXISTS { (:Vertex {network: $network, id: $vertex}) }
  RETURN v
} AS named
WITH CASE
  WHEN named = [] THEN 'there is no vertex ' + $vertex
  WHEN size(named) > 1 THEN reduce(text = $vertex + ' is the label of several vertices. Give an id:', v IN named | text + ' ' + v.id)
END AS refusal, COLLECT {
  UNWIND named AS a
  MATCH (a)-[l:LINK]->(b) WHERE CASE WHEN b:Vertex THEN b.network END = $network
  UNWIND [[l.destinations, l.origins, l.splits, 1.0], [l.base_destinations, l.base_origins, l.base_splits, 0.0]] AS lists
  UNWIND range(0, coalesce(size(lists[0]), 0) - 1) AS i
  WITH l, b, lists[0][i] AS destination, nullIf(lists[1][i], '') AS origin,
    sum(lists[2][i] * lists[3]) AS split, sum(lists[2][i] * (1 - lists[3])) AS planned
  RETURN {destination: destination, origin: origin, next_hop: b.id, link: l.id, split: split, planned: planned}
  ORDER BY destination, origin, l.position
} AS rows

// BEGIN CHECK, from store/check.cypher: `misfit` says why the graph cannot answer, or is null.
CALL () {
  OPTIONAL MATCH (n:R3Network {name: $network})
  OPTIONAL MATCH (snapshot:R3Snapshot {network: $network})
  WITH n, properties(snapshot) AS s,
    COLLECT { MATCH (v:Vertex {network: $network}) RETURN v ORDER BY v.position, v.id } AS vertices,
    COLLECT { MATCH (:Vertex {network: $network})-[l:LINK]->(b) WHERE CASE WHEN b:Vertex THEN b.network END = $network
      RETURN l ORDER BY l.position, l.id } AS links,
    COLLECT { MATCH (g:P2MPGroup|SRLG {network: $network}) RETURN g ORDER BY g:SRLG, g.position, g.id } AS sets
  WITH n, links, CASE WHEN s.vertices + s.links + s.sets + s.matrices IS NOT NULL THEN
    [i IN range(0, size(s.vertices) - 1) | [s.vertices[i], i]] = [v IN vertices | [v.id, v.position]]
    AND [i IN range(0, size(s.links) - 1) | [s.links[i], s.tails[i], s.heads[i], i]]
      = [l IN links | [l.id, startNode(l).id, endNode(l).id, l.position]]
    AND [i IN range(0, size(s.sets) - 1) | [s.srlg[i], s.sets[i], s.members[s.starts[i]..s.starts[i + 1]]]]
      = [g IN sets | [g:SRLG, g.id, g.links]]
    // The attributes:
    AND coalesce(s.vertex_can_fail, [x IN vertices | true]) = [x IN vertices | (coalesce(x.can_fail, true) IN [true, 1])]
    AND coalesce(s.vertex_transit, [x IN vertices | true]) = [x IN vertices | (coalesce(x.transit, true) IN [true, 1])]
    AND s.capacities = [x IN links | (coalesce(x.capacity, Infinity))]
    AND s.circuits = [x IN links | (coalesce(x.circuit, ''))]
    AND (s.link_metric IS NULL OR s.link_metric = [x IN links | (coalesce(x.metric, Infinity))])
    AND coalesce(s.link_can_fail, [x IN links | true]) = [x IN links | (coalesce(x.can_fail, true) IN [true, 1])]
    AND coalesce(s.link_counter, [x IN links | Infinity]) = [x IN links | (coalesce(x.counter, Infinity))]
    AND s.limits = [x IN sets | (coalesce(CASE WHEN NOT x:SRLG THEN x.capacity END, Infinity))]
    AND coalesce(s.group_fails_both_ways, [x IN sets | false]) = [x IN sets | (coalesce(CASE WHEN NOT x:SRLG THEN x.fails_both_ways END, false) IN [true, 1])]
    // The demands:
    AND all(a IN vertices WHERE a.planned_demands = COLLECT {
      MATCH (a)-[d:DEMAND|MATRIX_DEMAND]->(b) WHERE b = vertices[toIntegerOrNull(b.position)]
      WITH b.position AS target, d.volume AS volume, CASE WHEN d:DEMAND THEN 0
        ELSE [i IN range(1, size(s.matrices)) WHERE s.matrices[i - 1] = d.matrix][0] END AS matrix
      ORDER BY target, matrix, volume
      UNWIND [target, matrix, volume] AS number
      RETURN number }) END AS same
  RETURN coalesce(same, false) AS fits, CASE
    WHEN n IS NULL THEN 'there is no such network: `r3graph list` shows them'
    WHEN n.format > 3 THEN 'the network was stored by a newer r3graph: use its queries'
    WHEN n.plan IS NULL THEN 'the network has no plan: run `r3graph plan`'
    WHEN NOT coalesce(same, false) THEN 'stale: the plan no longer fits the edited network: run `r3graph plan`'
    WHEN n.down <> [l IN links WHERE any(x IN [l.up, startNode(l).up, endNode(l).up] WHERE x <> true) | l.id]
      THEN 'stale: `up` has changed and is not yet rerouted: run `r3graph status`, or keep `r3graph watch` running'
    END AS misfit
}
// END CHECK
WITH rows, coalesce(misfit, refusal) AS problem
UNWIND CASE WHEN problem IS NULL THEN rows ELSE [null] END AS row
RETURN row.destination AS destination, row.origin AS origin, row.next_hop AS next_hop, row.link AS link,
  row.split AS split, row.planned AS planned_split, problem
