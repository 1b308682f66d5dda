// Who crosses a link now: each demand with its share and its traffic there, the largest first.
// $network: the network's name
// $link: its id, or its source and target as `A->B` or `A--B`, each an id or a label

WITH COLLECT {
  MATCH (a:Vertex {network: $network})-[l:LINK]->(b) WHERE CASE WHEN b:Vertex THEN b.network END = $network
    AND (l.id = $link OR any(x IN [a.id, a.label] WHERE any(y IN [b.id, b.label] WHERE $link IN [x + '--' + y, x + '->' + y])))
  RETURN l ORDER BY l.id <> $link, l.position
} AS named
WITH named[0] AS asked, CASE
  WHEN named = [] THEN 'there is no link ' + $link
  WHEN size(named) > 1 AND named[0].id <> $link
    THEN reduce(text = $link + ' could be several links. Give an id:', l IN named | text + ' ' + l.id)
  END AS refusal
CALL (asked) {
  MATCH (p:R3Plan {network: $network})
  WITH p, asked.destinations AS crossing, COLLECT { MATCH (v:Vertex {network: $network}) RETURN v ORDER BY v.position } AS vertices
  // The hops of each commodity. Vertices go by their position, so that lists can be indexed by them.
  CALL (asked, crossing) {
    MATCH (a:Vertex {network: $network})-[l:LINK]->(b) WHERE CASE WHEN b:Vertex THEN b.network END = $network
    WITH l = asked AS is_asked, a.position AS tail, b.position AS head,
      l.destinations AS destinations, l.origins AS origins, l.splits AS splits
    UNWIND [i IN range(0, coalesce(size(splits), 0) - 1) WHERE destinations[i] IN crossing] AS i
    RETURN destinations[i] AS destination, origins[i] AS commodity,
      collect([head, tail, splits[i]]) AS hops, collect(CASE WHEN is_asked THEN [tail, splits[i]] END) AS start
  }
  WITH * WHERE start <> []
  CALL (p, vertices, destination, commodity, hops, start) {
    WITH COLLECT {
      UNWIND hops + [i IN range(0, size(vertices) - 1) | [i]] AS hop
      WITH hop[0] AS head, collect(CASE WHEN size(hop) > 1 THEN hop END) AS arriving
      RETURN arriving ORDER BY head
    } AS incoming
    // Walk back from the link a hop at a time, to find the share of each vertex's traffic that gets to it.
    WITH reduce(steps = [start], depth IN range(1, size(vertices)) |
      CASE WHEN last(steps) = [] THEN steps ELSE steps + [COLLECT {
        UNWIND last(steps) AS reached
        WITH DISTINCT reached[0] AS here
        WITH here, reduce(total = 0.0, move IN last(steps) | total + CASE move[0] WHEN here THEN move[1] ELSE 0.0 END) AS share
        UNWIND incoming[here] AS hop
        RETURN [hop[1], hop[2] * share]
      }] END) AS steps
    // Each origin has its shares in one column, and its demands in the other.
    CALL (steps, vertices, destination) {
      UNWIND steps AS step
      UNWIND step AS reached
      RETURN vertices[toIntegerOrNull(reached[0])] AS a, reached[1] AS share, 0.0 AS volume
      UNION ALL
      MATCH (b:Vertex {network: $network, id: destination})
      CALL (b) { MATCH (a)-[d:DEMAND]->(b) RETURN a, toFloatOrNull(d.volume) AS volume }
      RETURN a, 0.0 AS share, volume
    }
    WITH a, sum(share) AS fraction, sum(volume) AS volume WHERE fraction > 0 AND volume > 0
    WITH collect([a.id, destination, volume, fraction]) AS found
    WITH found, p.row_destinations AS destinations, p.row_origins AS origins
    WITH found, [i IN range(0, size(origins) - 1) WHERE destinations[i] = destination | origins[i]] AS apart
    RETURN [row IN found WHERE CASE WHEN commodity = '' THEN NOT row[0] IN apart ELSE row[0] = commodity END] AS found
  }
  UNWIND found AS row
  RETURN collect(row) AS rows
}
WITH refusal, rows AS rows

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
RETURN row[0] AS origin, row[1] AS destination, row[2] AS volume, row[3] AS fraction, row[2] * row[3] AS traffic, problem
ORDER BY traffic DESC, origin, destination
