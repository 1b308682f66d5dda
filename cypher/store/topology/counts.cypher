// The size of a network.
MATCH (a:Vertex {network: $network})
RETURN count(a) AS vertices,
  sum(COUNT { MATCH (a)-[:LINK]->(b) WHERE CASE WHEN b:Vertex THEN b.network END = $network }) AS links,
  sum(COUNT { MATCH (a)-[:DEMAND]->(b) WHERE CASE WHEN b:Vertex THEN b.network END = $network }) AS demands
