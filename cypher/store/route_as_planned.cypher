// Makes the planned routing the routing now.
MATCH (:Vertex {network: $network})-[l:LINK]->(b) WHERE CASE WHEN b:Vertex THEN b.network END = $network
SET l += {destinations: l.base_destinations, origins: l.base_origins, splits: l.base_splits}
