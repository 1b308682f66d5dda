// The route of a pair: the share of its traffic on each link, now and as planned.
// $network: the network's name
// $origin: the id or label of the vertex where the traffic enters
// $destination: that of the vertex that it is for

WITH COLLECT {
  MATCH (v:Vertex {network: $network})
  WHERE v.id = $origin OR v.label = $origin AND NOT EXISTS { (:Vertex {network: $network, id: $origin}) }
  RETURN v
} AS firsts, COLLECT {
  MATCH (v:Vertex {network: $network})
  WHERE v.id = $destination OR v.label = $destination AND NOT EXISTS { (:Vertex {network: $network, id: $destination}) }
  RETURN v
} AS lasts
// A pair follows the splits under its own origin if the plan has any, and else those for every origin.
OPTIONAL MATCH (p:R3Plan {network: $network})
WITH firsts, lasts, firsts[0].id AS origin, lasts[0].id AS destination,
  p.row_destinations AS destinations, coalesce(p.row_origins, []) AS origins
WITH *, [i IN range(0, size(origins) - 1) WHERE destinations[i] = destination | origins[i]] AS apart
WITH firsts, lasts, origin, destination, CASE WHEN origin IN apart THEN origin WHEN '' IN apart THEN '' END AS commodity
WITH CASE
  WHEN firsts = [] THEN 'there is no vertex ' + $origin
  WHEN size(firsts) > 1 THEN reduce(text = $origin + ' is the label of several vertices. Give an id:', v IN firsts | text + ' ' + v.id)
  WHEN lasts = [] THEN 'there is no vertex ' + $destination
  WHEN size(lasts) > 1 THEN reduce(text = $destination + ' is the label of several vertices. Give an id:', v IN lasts | text + ' ' + v.id)
  WHEN commodity IS NULL THEN 'the plan has no route, since no demand leads from ' + $origin + ' to ' + $destination
END AS refusal, COLLECT {
  MATCH (a:Vertex {network: $network})-[l:LINK]->(b) WHERE CASE WHEN b:Vertex THEN b.network END = $network
  UNWIND [[true, l.destinations, l.origins, l.splits], [false, l.base_destinations, l.base_origins, l.base_splits]] AS lists
  WITH l, a, b, lists[0] AS now, lists[1] AS destinations, lists[2] AS origins, lists[3] AS splits
  WHERE destination IN destinations
  UNWIND [i IN range(0, size(destinations) - 1) WHERE destinations[i] = destination AND origins[i] = commodity] AS i
  WITH now, collect({link: l, tail: a.id, head: b.id, split: splits[i]}) AS hops
  // The traffic moves on one hop at a time, and is merged at each vertex. Listing paths would never end.
  WITH now, reduce(steps = [[{head: origin, share: 1.0}]], depth IN range(1, size(hops)) |
    CASE WHEN last(steps) = [] THEN steps ELSE steps + [COLLECT {
      UNWIND last(steps) AS arrival
      WITH DISTINCT arrival.head AS here
      WITH here, reduce(total = 0.0, move IN last(steps) | total + CASE move.head WHEN here THEN move.share ELSE 0.0 END) AS share
      UNWIND [hop IN hops WHERE hop.tail = here] AS hop
      RETURN {link: hop.link, head: hop.head, share: share * hop.split, depth: depth}
    }] END) AS steps
  UNWIND tail(steps) AS step
  UNWIND step AS move
  WITH move.link AS l, max(move.depth) AS depth,
    sum(CASE WHEN now THEN move.share ELSE 0.0 END) AS fraction,
    sum(CASE WHEN now THEN 0.0 ELSE move.share END) AS planned
  RETURN {link: l, fraction: fraction, planned: planned} ORDER BY depth, l.position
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
RETURN row.link.id AS link, startNode(row.link).id AS source, endNode(row.link).id AS target,
  row.fraction AS fraction, row.planned AS planned_fraction, problem
