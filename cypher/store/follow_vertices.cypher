// Takes down the links of vertices that are down, and brings back those that were down for no other reason.
MATCH (a:Vertex {network: $network})-[l:LINK]->(b) WHERE CASE WHEN b:Vertex THEN b.network END = $network
WITH l, coalesce(l.up, true) = true AS up, coalesce(a.up, true) = true AND coalesce(b.up, true) = true AS ends
WHERE (up AND NOT ends) OR (ends AND l.down_with_vertex IS NOT NULL)
SET l.up = ends, l.down_with_vertex = CASE WHEN NOT ends THEN true END
