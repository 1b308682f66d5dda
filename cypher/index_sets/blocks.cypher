// Biconnected blocks, directions ignored, as sets of links that share one. The caller merges sets that meet.
// Two neighbours of a vertex share a block with it when a path joins them without it. That is transitive,
// so each neighbour needs only one such partner among those before it.
MATCH (hub:Vertex {network: $network})-[link:LINK]-(neighbour)
WHERE CASE WHEN neighbour:Vertex THEN neighbour.network END = $network AND NOT link.id IN $down
WITH hub, neighbour, collect(link.id) AS links
WITH hub, collect({neighbour: neighbour, links: links}) AS spokes
UNWIND range(0, size(spokes) - 1) AS i
WITH hub, spokes[i].neighbour AS a, spokes[i].links AS links, spokes[..i] AS before
OPTIONAL CALL (hub, a, before) {
  WITH a WHERE EXISTS { (a)-[:LINK]-(other) WHERE other <> hub }
  UNWIND reverse(before) AS spoke
  WITH a, spoke, spoke.neighbour AS b
  MATCH path = shortestPath((a)-[:LINK*0..]-(b))
  WHERE all(l IN relationships(path) WHERE NOT l.id IN $down)
    AND all(v IN nodes(path) WHERE v <> hub AND v:Vertex AND v.network = $network)
  RETURN spoke.links[0] AS partner LIMIT 1
}
RETURN collect(links + coalesce(partner, [])) AS sets
