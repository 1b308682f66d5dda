// The plan: its own node, and its share on each link and group.
MATCH (p:R3Plan {network: $network})
RETURN properties(p) AS plan,
  COLLECT {
    MATCH (:Vertex {network: $network})-[l:LINK]->(b)
    WHERE l.base_load IS NOT NULL AND CASE WHEN b:Vertex THEN b.network END = $network
    RETURN l {.id, .worst_utilization, .base_destinations, .base_origins, .base_splits,
      .protects, .protection_fractions, .merges, .bypass_protects, .bypass_merges, .bypass_fractions}
  } AS links,
  COLLECT { MATCH (g:P2MPGroup {network: $network}) RETURN g {.id, .worst_utilization} } AS groups
