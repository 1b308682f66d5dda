// Reachability over the links that are not in $down. Vertices that reach each other share a row.
// DISTINCT makes Neo4j search breadth first, where it would otherwise list every path.
// Most networks are one strongly connected component, so that of one hub is found first, and searched once.
MATCH (hub:Vertex {network: $network})
WITH hub ORDER BY COUNT { (hub)-[:LINK]->() } DESC LIMIT 1
CALL (hub) {
  CALL (hub) {
    MATCH path = (hub)-[:LINK*0..]->(b)
    WHERE all(l IN relationships(path) WHERE NOT l.id IN $down)
      AND all(v IN nodes(path) WHERE v:Vertex AND v.network = $network)
    RETURN DISTINCT b
    UNION ALL
    MATCH path = (hub)<-[:LINK*0..]-(b)
    WHERE all(l IN relationships(path) WHERE NOT l.id IN $down)
      AND all(v IN nodes(path) WHERE v:Vertex AND v.network = $network)
    RETURN DISTINCT b
  }
  WITH b, count(*) AS sides WHERE sides = 2
  RETURN collect(b) AS component
}
MATCH (member:Vertex {network: $network})
WITH CASE WHEN member IN component THEN hub ELSE member END AS a, collect(member.id) AS ids
CALL (a) {
  MATCH path = (a)-[:LINK*0..]->(b)
  WHERE all(l IN relationships(path) WHERE NOT l.id IN $down)
    AND all(v IN nodes(path) WHERE v:Vertex AND v.network = $network)
  WITH DISTINCT b
  WITH b.id AS id ORDER BY id
  RETURN collect(id) AS reached
}
UNWIND ids AS id
RETURN collect(id) AS members, reached
