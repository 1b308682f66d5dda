// Reachability over the links that are not in $down. Vertices that reach each other share a row.
// A vertex without transit can only begin or end a path, and has a row of its own.
// DISTINCT makes Neo4j search breadth first, where it would otherwise list every path.
// Most networks are one strongly connected component, so that of one hub is found first, and searched once.
MATCH (hub:Vertex {network: $network})
WITH hub ORDER BY coalesce(hub.transit, true) IN [true, 1] DESC, COUNT { (hub)-[:LINK]->() } DESC LIMIT 1
CALL (hub) {
  CALL (hub) {
    MATCH path = (hub)-[:LINK*0..]->(b)
    WHERE all(l IN relationships(path) WHERE NOT l.id IN $down)
      AND all(v IN nodes(path) WHERE v:Vertex AND v.network = $network AND coalesce(v.transit, true) IN [true, 1])
    RETURN DISTINCT b
    UNION ALL
    MATCH path = (hub)<-[:LINK*0..]-(b)
    WHERE all(l IN relationships(path) WHERE NOT l.id IN $down)
      AND all(v IN nodes(path) WHERE v:Vertex AND v.network = $network AND coalesce(v.transit, true) IN [true, 1])
    RETURN DISTINCT b
  }
  WITH b, count(*) AS sides WHERE sides = 2
  RETURN collect(b) AS component
}
MATCH (member:Vertex {network: $network})
WITH CASE WHEN member IN component THEN hub ELSE member END AS a, collect(member.id) AS ids
CALL (a) {
  MATCH path = (a)-[:LINK*0..]->(last)
  WHERE all(l IN relationships(path) WHERE NOT l.id IN $down)
    AND all(v IN nodes(path) WHERE v:Vertex AND v.network = $network AND (v = a OR coalesce(v.transit, true) IN [true, 1]))
  WITH DISTINCT last
  UNWIND [last] + [(last)-[l:LINK]->(next) WHERE NOT l.id IN $down AND CASE WHEN next:Vertex THEN next.network END = $network | next] AS b
  WITH DISTINCT b
  WITH b.id AS id ORDER BY id
  RETURN collect(id) AS reached
}
UNWIND ids AS id
WITH collect(id) AS members, reached, CASE WHEN NOT coalesce(a.transit, true) IN [true, 1] THEN a END AS apart
RETURN members, reached
