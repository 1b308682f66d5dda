// Joins each group to its vertices, and each virtual vertex to the ends of its link (section V-A).
WITH COLLECT { MATCH (v:Vertex {network: $network}) RETURN v ORDER BY v.position } AS vertices
CALL (vertices) {
  MATCH (g:P2MPGroup {network: $network})
  UNWIND $owners[g.id] AS owner
  WITH g, vertices[owner] AS v
  CREATE (v)-[:HAS_GROUP]->(g)
}
CALL (vertices) {
  MATCH (m:VirtualVertex {network: $network})
  WITH m, $halves[m.id] AS halves
  WITH m, halves, vertices[halves.source] AS a, vertices[halves.target] AS b
  CREATE (a)-[:HALF_LINK {link: m.id, half: 1, sigma: halves.first}]->(m)
  CREATE (m)-[:HALF_LINK {link: m.id, half: 2, sigma: halves.second}]->(b)
}
