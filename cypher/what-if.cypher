// The loads of all links and radios if a circuit failed, besides what is down now. It changes nothing.
// These are the loads before loops are cancelled. `stranded` is the traffic that no planned detour delivers.
// Where it is zero, `r3graph fail` gives these loads or lower ones.
// $network: the network's name
// $circuit: the circuit's id, or that of a link with no circuit

OPTIONAL MATCH (n:R3Network {name: $network})
WITH n, COLLECT { MATCH (a:Vertex {network: $network})-[l:LINK]->(b) WHERE CASE WHEN b:Vertex THEN b.network END = $network RETURN l ORDER BY l.position } AS links
WITH CASE WHEN none(l IN links WHERE coalesce(l.circuit, l.id) = $circuit) THEN 'there is no circuit ' + $circuit END AS refusal, COLLECT {
  WITH size(links) AS sink, [l IN links WHERE l.id IN n.down OR coalesce(l.circuit, l.id) = $circuit] AS failed
  // Vectors over the links, with a last place for what is stranded: the loads, then each failed link's detour.
  WITH sink, [f IN failed | f.position] AS places,
    [[l IN links | l.base_load] + 0.0] + [f IN failed |
      [l IN links | coalesce([i IN range(0, coalesce(size(l.protects), 0) - 1) WHERE l.protects[i] = f.id | l.protection_fractions[i]][0], 0.0)]
      + CASE WHEN any(l IN links WHERE f.id IN l.protects) THEN 0.0 ELSE 1.0 END] AS vectors
  // The paper's (2) to (4), one failed link after another. Each step uses up the first detour that is left.
  WITH sink, reduce(rows = vectors, f IN places | [row IN [rows[0]] + rows[2..] | [e IN range(0, sink) | CASE
      WHEN e = f THEN 0.0
      WHEN rows[1][f] < 1 - 1e-8 THEN row[e] + row[f] * rows[1][e] / (1 - rows[1][f])
      WHEN e = sink THEN row[e] + row[f]
      ELSE row[e] END]])[0] AS loads
  WITH sink, loads, COLLECT {
    MATCH (g:P2MPGroup {network: $network})
    UNWIND [l IN links WHERE l.id IN [] + g.links] AS member
    WITH g, sum(loads[member.position]) AS load,
      sum(loads[member.position] / toFloatOrNull(coalesce(g.capacity, member.capacity))) AS utilization
    RETURN {kind: 'group', id: g.id, load: load, now: g.utilization, utilization: utilization}
  } AS radios
  UNWIND radios + [l IN links | {kind: 'link', id: l.id, load: loads[l.position], now: l.utilization,
    utilization: loads[l.position] / toFloatOrNull(l.capacity)}] AS resource
  RETURN resource {.*, stranded: loads[sink]} ORDER BY resource.utilization DESC, resource.kind, resource.id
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
    AND s.capacities = [x IN links | (coalesce(x.capacity, Infinity))]
    AND s.circuits = [x IN links | (coalesce(x.circuit, ''))]
    AND coalesce(s.link_can_fail, [x IN links | true]) = [x IN links | (coalesce(x.can_fail, true) IN [true, 1])]
    AND s.limits = [x IN sets | (coalesce(CASE WHEN NOT x:SRLG THEN x.capacity END, Infinity))]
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
    WHEN n.format > 2 THEN 'the network was stored by a newer r3graph: use its queries'
    WHEN n.plan IS NULL THEN 'the network has no plan: run `r3graph plan`'
    WHEN NOT coalesce(same, false) THEN 'stale: the plan no longer fits the edited network: run `r3graph plan`'
    WHEN n.down <> [l IN links WHERE any(x IN [l.up, startNode(l).up, endNode(l).up] WHERE x <> true) | l.id]
      THEN 'stale: `up` has changed and is not yet rerouted: run `r3graph status`, or keep `r3graph watch` running'
    END AS misfit
}
// END CHECK
WITH rows, coalesce(misfit, refusal) AS problem
UNWIND CASE WHEN problem IS NULL THEN rows ELSE [null] END AS row
RETURN row.kind AS kind, row.id AS id, row.load AS load, row.utilization AS utilization,
  row.now AS utilization_now, row.stranded AS stranded, problem
