// The loads of all links and radios if something failed, besides what is down now. It changes nothing.
// These are the loads before loops are cancelled. `stranded` is the traffic that no stored detour or bypass delivers.
// Where `complete` is true, `r3graph fail` gives these loads or lower ones. Otherwise only it has the answer.
// $network: the network's name
// $circuit: what fails, or a list of such: the id of a circuit, link, vertex, group or SRLG, plain or as
//   `kind:id`; a vertex's label; a circuit's ends as `A--B`, or one direction as `A->B`

OPTIONAL MATCH (n:R3Network {name: $network})
OPTIONAL MATCH (p:R3Plan {network: $network})
WITH n, p, COLLECT {
  MATCH (a:Vertex {network: $network})-[l:LINK]->(b) WHERE CASE WHEN b:Vertex THEN b.network END = $network
  RETURN l ORDER BY l.position
} AS links
// What each name can mean. A circuit's id comes first, then `kind:id`, any other id, and last labels and ends.
CALL (links) {
  UNWIND [] + $circuit AS name
  CALL (name, links) {
    UNWIND links AS l
    WITH l, startNode(l) AS a, endNode(l) AS b
    WITH l, [[a.id, b.id], [a.id, b.label], [a.label, b.id], [a.label, b.label]] AS ends
    UNWIND [['link', l.id, any(e IN ends WHERE name = e[0] + '->' + e[1])],
      ['circuit', coalesce(l.circuit, l.id), any(e IN ends WHERE name IN [e[0] + '--' + e[1], e[1] + '--' + e[0]])]] AS thing
    RETURN thing[0] AS kind, thing[1] AS id, collect(l.id) AS members, max(thing[2]) AS described
    UNION ALL
    MATCH (v:Vertex {network: $network}) WHERE name IN [v.id, 'vertex:' + v.id, v.label]
    RETURN 'vertex' AS kind, v.id AS id, [l IN links WHERE v IN [startNode(l), endNode(l)] | l.id] AS members, true AS described
    UNION ALL
    MATCH (g:P2MPGroup|SRLG {network: $network})
    RETURN CASE WHEN g:SRLG THEN 'srlg' ELSE 'group' END AS kind, g.id AS id, [] + g.links + [l IN links
      WHERE g.fails_both_ways IN [true, 1] AND l.circuit IN [m IN links WHERE m.id IN [] + g.links | m.circuit] | l.id] AS members,
      false AS described
  }
  WITH name, {id: kind + ':' + id, links: members} AS thing, CASE WHEN kind = 'circuit' AND name = id THEN 0
    WHEN name = kind + ':' + id THEN 1 WHEN name = id THEN 2 WHEN described THEN 3 END AS rank
  WITH name, rank, collect(DISTINCT CASE WHEN rank IS NOT NULL THEN thing END) AS things ORDER BY rank
  WITH name, collect(things)[0] AS things
  RETURN collect({name: name, things: things}) AS named
}
WITH [each IN named WHERE size(each.things) <> 1 | CASE WHEN each.things = []
  THEN 'there is no circuit ' + each.name + ', nor a link, vertex, group or SRLG of that name'
  ELSE reduce(text = each.name + ' could be several things. Give one of:', thing IN each.things | text + ' ' + thing.id)
END][0] AS refusal, COLLECT {
  WITH size(links) AS sink, reduce(ids = coalesce(n.down, []), each IN named | ids + coalesce(each.things[0].links, [])) AS down
  WITH sink, down, [l IN links WHERE l.id IN down AND NOT l.id IN p.absent] AS failed
  // A vertex that has lost its last link is dead to its neighbours. No detour can reach it, or start there.
  WITH sink, down, failed, COLLECT {
    UNWIND failed AS f
    UNWIND [startNode(f), endNode(f)] AS v
    WITH DISTINCT v WHERE all(l IN links WHERE NOT v IN [startNode(l), endNode(l)] OR l.id IN down OR l.id IN p.absent)
    RETURN v
  } AS dead
  WITH *, [f IN failed WHERE NOT startNode(f) IN dead] AS repaired
  // Bypasses take traffic off the failed link, and off the link that it would take next. Where that has failed too,
  // the stored sums cannot tell how much is left for its own bypasses, so nothing is taken off any next link.
  WITH *, COLLECT {
    UNWIND repaired AS f
    UNWIND range(1, coalesce(size(f.onward), 0)) AS i
    WITH f, [l IN links WHERE l.id = f.onward[i - 1]][0] AS next, f.onward_loads[i - 1] AS load WHERE load > 0
    RETURN {into: f, next: next, merge: endNode(next).id, load: load}
  } AS turns
  WITH *, none(turn IN turns WHERE turn.next IN repaired) AS credited
  WITH *, [l IN links | reduce(load = l.base_load, turn IN turns | load + turn.load * (
    coalesce([i IN range(1, coalesce(size(l.bypass_protects), 0))
      WHERE l.bypass_protects[i - 1] = turn.into.id AND l.bypass_merges[i - 1] = turn.merge | l.bypass_fractions[i - 1]][0], 0.0)
    - CASE WHEN l = turn.into OR credited AND l = turn.next THEN 1.0 ELSE 0.0 END))] AS tunnelled
  // Vectors over the links, with a last place for what is stranded: the loads, then each failed link's detour.
  WITH *, [[l IN links | CASE WHEN startNode(l) IN dead OR tunnelled[l.position] <= 1e-12 * l.base_load THEN 0.0
      ELSE tunnelled[l.position] END]
    + reduce(total = 0.0, volume IN COLLECT {
      UNWIND dead AS a
      MATCH (a)-[d:DEMAND]->(b) WHERE EXISTS { (a)-[out:LINK]->() WHERE b.id IN out.base_destinations }
      RETURN toFloatOrNull(d.volume) } | total + volume)]
    + COLLECT {
      UNWIND [l IN links WHERE l.id IN down] AS f
      WITH f, NOT (startNode(f) IN dead OR endNode(f) IN dead) AS usable
      WITH [l IN links | CASE WHEN usable AND f.id IN l.protects
        THEN [i IN range(0, size(l.protects) - 1) WHERE l.protects[i] = f.id | l.protection_fractions[i]][0] ELSE 0.0 END] AS shares
      RETURN shares + CASE WHEN any(share IN shares WHERE share > 0) THEN 0.0 ELSE 1.0 END
    } AS vectors
  // The paper's (2) to (4), one failed link after another. Each step uses up the first detour that is left.
  WITH sink, failed, dead, reduce(rows = vectors, f IN [l IN links WHERE l.id IN down | l.position] |
    [row IN [rows[0]] + rows[2..] | [e IN range(0, sink) | CASE
      WHEN e = f THEN 0.0
      WHEN rows[1][f] < 1 - 1e-8 THEN row[e] + row[f] * rows[1][e] / (1 - rows[1][f])
      WHEN e = sink THEN row[e] + row[f]
      ELSE row[e] END]])[0] AS loads
  WITH *, [l IN links | {kind: 'link', id: l.id, load: loads[l.position], now: l.utilization,
    utilization: loads[l.position] / toFloatOrNull(l.capacity)}] + COLLECT {
    MATCH (g:P2MPGroup {network: $network})
    UNWIND [l IN links WHERE l.id IN [] + g.links] AS member
    WITH g, sum(loads[member.position]) AS load,
      sum(loads[member.position] / toFloatOrNull(coalesce(g.capacity, member.capacity))) AS utilization
    RETURN {kind: 'group', id: g.id, load: load, now: g.utilization, utilization: utilization}
  } AS resources, COLLECT {
    MATCH (g:P2MPGroup|SRLG {network: $network})
    WHERE p.unit = CASE WHEN g:SRLG THEN 'srlg' ELSE 'group' END AND all(id IN [] + g.links WHERE id IN [f IN failed | f.id])
    RETURN [] + g.links + [f IN failed
      WHERE g.fails_both_ways IN [true, 1] AND f.circuit IN [m IN failed WHERE m.id IN [] + g.links | m.circuit] | f.id]
  } AS ducts
  WITH *, size(ducts) + COUNT {
    UNWIND failed AS f
    WITH f WHERE none(duct IN ducts WHERE f.id IN duct)
    RETURN DISTINCT CASE p.unit WHEN 'link' THEN f.id ELSE coalesce(f.circuit, f.id) END
  } <= p.failures AND none(f IN failed WHERE f.can_fail = false) AND coalesce(p.exception_links, []) = [] AS planned_for,
    reduce(most = 0.0, r IN resources | CASE WHEN r.utilization > most THEN r.utilization ELSE most END) AS peak
  // Routers keep to the stored repairs while those overload nothing, by the plan's promise or by these loads.
  WITH *, peak <= 1 AND n.matrices = [] AS has_room,
    coalesce(n.gateway_failover AND (n.moved_origins IS NOT NULL OR dead <> []), false) AS may_move
  WITH resources, loads[sink] AS stranded, NOT may_move AND coalesce(CASE WHEN dead = []
    THEN loads[sink] <= 1e-9 * reduce(total = 0.0, f IN failed | total + f.base_load)
      AND peak <= coalesce(p.promise, 1) * (1 + 1e-6) AND (p.promise <= 1 + 1e-6 AND planned_for OR has_room)
    ELSE p.has_bypasses AND (p.promise <= 1 + 1e-6 OR has_room)
      AND any(v IN dead WHERE all(f IN failed WHERE v IN [startNode(f), endNode(f)])
        AND coalesce(v.can_fail, true) IN [true, 1] AND NOT v.id IN p.unprotected_vertices + p.exception_vertices)
    END, false) AS complete
  UNWIND resources AS resource
  RETURN resource {.*, stranded: stranded, complete: complete} ORDER BY resource.utilization DESC, resource.kind, resource.id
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
RETURN row.kind AS kind, row.id AS id, row.load AS load, row.utilization AS utilization,
  row.now AS utilization_now, row.stranded AS stranded, row.complete AS complete, problem
