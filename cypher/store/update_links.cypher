// Sets properties of the links whose ids are keys of $links, and touches no other link.
MATCH (:Vertex {network: $network})-[l:LINK]->(b) WHERE CASE WHEN b:Vertex THEN b.network END = $network
WITH l, $links[toStringOrNull(l.id)] AS properties
WHERE properties IS NOT NULL
SET l += properties
