// The demands as they stand, as parallel lists for each origin and matrix. A row each would take far longer.
// `collect` skips a null, so false stands for it.
MATCH (a:Vertex {network: $network})
CALL (a) {
  MATCH (a)-[d:DEMAND|MATRIX_DEMAND]->(b) WHERE CASE WHEN b:Vertex THEN b.network END = $network
  RETURN CASE WHEN d:DEMAND THEN '' ELSE d.matrix END AS matrix, collect(coalesce(b.id, false)) AS targets,
    collect(coalesce(d.volume, false)) AS volumes, collect(coalesce(toFloatOrNull(d.position), Infinity)) AS positions
}
RETURN matrix, a.id AS source, targets, volumes, positions
