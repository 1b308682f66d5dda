// The network that the plan was made for.
MATCH (s:R3Snapshot {network: $network})
RETURN properties(s) AS properties, COLLECT {
  MATCH (v:Vertex {network: $network}) WHERE v.planned_demands IS NOT NULL
  RETURN v {.id, .planned_demands, .planned_positions}
} AS origins
