// Creates demands of one matrix from parallel lists. $matrix is null for the network's own demands.
// The type is chosen once, since choosing it for each demand takes half as long again.
WITH COLLECT { MATCH (v:Vertex {network: $network}) RETURN v ORDER BY v.position } AS vertices
CALL (vertices) {
  UNWIND CASE WHEN $matrix IS NULL THEN range(0, size($volumes) - 1) END AS i
  WITH vertices[$sources[i]] AS a, vertices[$targets[i]] AS b, i
  CREATE (a)-[:DEMAND {volume: $volumes[i], position: $positions[i]}]->(b)
}
UNWIND CASE WHEN $matrix IS NOT NULL THEN range(0, size($volumes) - 1) END AS i
WITH vertices[$sources[i]] AS a, vertices[$targets[i]] AS b, i
CREATE (a)-[:MATRIX_DEMAND {matrix: $matrix, volume: $volumes[i], position: $positions[i]}]->(b)
