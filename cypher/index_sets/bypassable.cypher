// The links whose source reaches their target without them and without those in $down.
MATCH (a:Vertex {network: $network})-[link:LINK]->(b)
WHERE NOT link.id IN $down AND CASE WHEN b:Vertex THEN b.network END = $network
CALL (a, link, b) {
  MATCH path = shortestPath((a)-[:LINK*0..]->(b))
  WHERE all(l IN relationships(path) WHERE l <> link AND NOT l.id IN $down)
    AND all(v IN nodes(path) WHERE v:Vertex AND v.network = $network)
  RETURN true AS found
}
RETURN collect(link.id) AS links
