// Deletes what write_derived.cypher creates.
MATCH (a:Vertex|VirtualVertex {network: $network})
CALL (a) {
  MATCH (a)-[r:HALF_LINK|HAS_GROUP]->(b) WHERE CASE WHEN b:Vertex|VirtualVertex|P2MPGroup THEN b.network END = $network
  DELETE r
}
