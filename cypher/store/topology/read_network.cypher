// The network as it stands, but for its demands. What was added by hand has no position, and comes last.
// $attributes names the properties to read, by label. Their values come as a list in that order.
MATCH (n:R3Network {name: $network})
RETURN n.assumptions AS assumptions, n.matrices AS matrices, n.source AS source, n.in_mbps AS in_mbps,
  n.gateway_failover AS gateway_failover, n.counted_routes AS counted_routes,
  n.counter_tolerance AS counter_tolerance,
  COLLECT {
    MATCH (v:Vertex {network: $network})
    RETURN v {.id, values: [name IN $attributes.Vertex | v[name]]} AS row
    ORDER BY v.position, v.id
  } AS Vertex,
  COLLECT {
    MATCH (a:Vertex {network: $network})-[l:LINK]->(b) WHERE CASE WHEN b:Vertex THEN b.network END = $network
    RETURN l {.id, source: a.id, target: b.id, values: [name IN $attributes.LINK | l[name]]} AS row
    ORDER BY l.position, l.id
  } AS LINK,
  COLLECT {
    MATCH (g:P2MPGroup {network: $network})
    RETURN g {.id, .links, values: [name IN $attributes.P2MPGroup | g[name]]} AS row
    ORDER BY g.position, g.id
  } AS P2MPGroup,
  COLLECT {
    MATCH (s:SRLG {network: $network})
    RETURN s {.id, .links, values: [name IN $attributes.SRLG | s[name]]} AS row
    ORDER BY s.position, s.id
  } AS SRLG
