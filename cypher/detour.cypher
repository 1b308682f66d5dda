// The planned detour of a link: the share of its traffic that each other link takes when it fails.
// This is ξ of the paper's (4). An unprotected link has no rows. In a plan for vertex failures, the share
// `bypassed` of the link's planned traffic takes its bypasses instead, and the detour takes the rest.
// $network: the network's name
// $link: the link that fails: its id, or its source and target as `A->B` or `A--B`, each an id or a label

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
WITH asked, refusal, COLLECT {
  MATCH (a:Vertex {network: $network})-[l:LINK]->(b) WHERE CASE WHEN b:Vertex THEN b.network END = $network
  WITH l, l.protects AS protects
  UNWIND [i IN range(0, coalesce(size(protects), 0) - 1) WHERE protects[i] = asked.id] AS i
  WITH collect({link: l, share: l.protection_fractions[i]}) AS hops,
    sum(CASE WHEN l = asked THEN l.protection_fractions[i] ELSE 0.0 END) AS own
  UNWIND [hop IN hops WHERE hop.link <> asked AND own < 1 - 1e-8] AS hop
  RETURN {link: hop.link, fraction: hop.share / (1 - own), bypassed: CASE WHEN asked.base_load > 0
    THEN reduce(total = 0.0, load IN coalesce(asked.onward_loads, []) | total + load) / asked.base_load ELSE 0.0 END} AS row
  ORDER BY row.fraction DESC, row.link.position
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
RETURN row.link.id AS link, startNode(row.link).id AS source, endNode(row.link).id AS target, row.fraction AS fraction,
  CASE WHEN row IS NOT NULL THEN coalesce(row.link.up, true) END AS up, row.bypassed AS bypassed, problem
