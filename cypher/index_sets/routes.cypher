// The semirouting set of each destination b: the links whose source is reached from an origin with traffic
// for b, and whose target reaches b, less those that leave b. No path passes a vertex without transit.
// $leader maps each vertex to one of the vertices that share its row in reach.cypher. Destinations with the
// same leader and the same leaders of origins have the same links, and so share a row here.
// $is_connected says that all have one leader, so that one demand tells as much as all that end at b.
MATCH (b:Vertex {network: $network})
CALL (b) {
  // CASE keeps Neo4j from starting at the index, and then searching b's demands once for each vertex.
  MATCH (a)-[d:DEMAND|MATRIX_DEMAND]->(b) WHERE d.volume > 0 AND CASE WHEN a:Vertex THEN a.network END = $network
  WITH a LIMIT CASE WHEN $is_connected THEN 1 ELSE 2147483647 END
  WITH DISTINCT $leader[a.id] AS origin ORDER BY origin
  RETURN collect(origin) AS origins
}
WITH origins, $leader[b.id] AS leader,
  collect({id: b.id, leaving: [(b)-[l:LINK]->(next) WHERE CASE WHEN next:Vertex THEN next.network END = $network | l.id]}) AS destinations
WHERE origins <> []
CALL (origins, leader) {
  CALL (origins, leader) {
    MATCH (a:Vertex {network: $network}) WHERE a.id IN origins
    MATCH path = (a)-[:LINK*0..]->(tail)
    WHERE all(l IN relationships(path) WHERE NOT l.id IN $down)
      AND all(v IN nodes(path) WHERE v:Vertex AND v.network = $network AND (v = a OR coalesce(v.transit, true) IN [true, 1]))
    WITH DISTINCT tail
    MATCH (tail)-[link:LINK]->()
    RETURN link
    UNION ALL
    MATCH (b:Vertex {network: $network, id: leader})
    MATCH path = (b)<-[:LINK*0..]-(head)
    WHERE all(l IN relationships(path) WHERE NOT l.id IN $down)
      AND all(v IN nodes(path) WHERE v:Vertex AND v.network = $network AND (v = b OR coalesce(v.transit, true) IN [true, 1]))
    WITH DISTINCT head
    MATCH (head)<-[link:LINK]-()
    RETURN link
  }
  WITH link, count(*) AS sides WHERE sides = 2 AND NOT link.id IN $down
  RETURN collect(link.id) AS links
}
RETURN destinations, links
