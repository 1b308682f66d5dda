// Creates the links. Each names its ends by their position.
WITH COLLECT { MATCH (v:Vertex {network: $network}) RETURN v ORDER BY v.position } AS vertices
UNWIND $links AS link
WITH vertices[link.source] AS a, vertices[link.target] AS b, link.properties AS properties
CREATE (a)-[l:LINK]->(b)
SET l = properties
