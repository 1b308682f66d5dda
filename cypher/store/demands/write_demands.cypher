// Creates demands of one matrix from parallel lists. $matrix is null for the network's own demands.
WITH COLLECT { MATCH (v:Vertex {network: $network}) RETURN v ORDER BY v.position } AS vertices
UNWIND range(0, size($volumes) - 1) AS i
WITH vertices[$sources[i]] AS a, vertices[$targets[i]] AS b, i
CREATE (a)-[:$($type) {matrix: $matrix, volume: $volumes[i], position: $positions[i]}]->(b)
