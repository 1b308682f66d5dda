// What is up and what is down, by the `up` properties as they are now. A missing one counts as true.
// `lagging` counts the links that follow_vertices.cypher has to change, and `odd` are flags that are no booleans.
// `weights` has the values of the properties that $weights names. NaN would differ at every look, so it is left out.
CALL () {
  MATCH (a:Vertex {network: $network})-[l:LINK]->(b) WHERE CASE WHEN b:Vertex THEN b.network END = $network
  WITH l, coalesce(toStringOrNull(l.id), '') AS id,
    coalesce(l.up, true) <> true AND l.down_with_vertex IS NULL AS failed,
    coalesce(a.up, true) = true AND coalesce(b.up, true) = true AS ends,
    [name IN $weights | CASE WHEN l[name] = l[name] THEN l[name] END] AS values
  RETURN
    collect(CASE WHEN ends AND NOT failed THEN id END) AS working,
    collect(CASE WHEN failed OR NOT ends THEN id END) AS down,
    collect(CASE WHEN failed THEN id END) AS links,
    count(CASE WHEN (ends AND l.down_with_vertex IS NOT NULL) OR (NOT ends AND coalesce(l.up, true) = true) THEN 1 END) AS lagging,
    collect(CASE WHEN any(value IN values WHERE value IS NOT NULL) THEN [id, values] END) AS weights,
    collect(CASE WHEN NOT l.up IS :: BOOLEAN THEN ['link', id, l.up] END) AS odd_links
}
CALL () {
  MATCH (v:Vertex {network: $network}) WHERE v.up <> true
  WITH v, coalesce(toStringOrNull(v.id), '') AS id
  RETURN collect(id) AS vertices,
    collect(CASE WHEN NOT v.up IS :: BOOLEAN THEN ['vertex', id, v.up] END) AS odd_vertices
}
RETURN working, down, links, vertices, lagging, weights, odd_links + odd_vertices AS odd
