// The links whose source reaches their target without them and without those in $down.
// No path passes a vertex without transit.
MATCH (a:Vertex {network: $network})-[link:LINK]->(b)
WHERE NOT link.id IN $down AND CASE WHEN b:Vertex THEN b.network END = $network
CALL (a, link, b) {
  MATCH path = shortestPath((a)-[:LINK*0..]->(b))
  WHERE all(l IN relationships(path) WHERE l <> link AND NOT l.id IN $down)
    AND all(v IN nodes(path) WHERE v:Vertex AND v.network = $network AND (v = a OR v = b OR coalesce(v.transit, true) IN [true, 1]))
  RETURN true AS found
}
RETURN collect(link.id) AS links
