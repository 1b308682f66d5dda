// Deletes the demands that start at some vertices, but for one per pair and matrix that is still wanted.
// Each of $origins has its `node`, and `wanted`: by matrix and target, a position and a volume.
// Returns the matrix and the positions of those that are kept, and which need no creating therefore.
UNWIND $origins AS origin
MATCH (a) WHERE elementId(a) = origin.node
CALL (a, origin) {
  MATCH (a)-[d:DEMAND|MATRIX_DEMAND]->(b) WHERE CASE WHEN b:Vertex THEN b.network END = $network
  WITH CASE WHEN d:DEMAND THEN '' ELSE nullIf(toStringOrNull(d.matrix), '') END AS matrix, b, collect(d) AS found
  WITH matrix, found, CASE WHEN b.id IS :: STRING NOT NULL THEN origin.wanted[matrix][b.id] END AS wanted
  FOREACH (d IN CASE WHEN wanted IS NULL THEN found ELSE found[1..] END | DELETE d)
  WITH matrix, found[0] AS d, wanted WHERE wanted IS NOT NULL
  FOREACH (_ IN CASE WHEN NOT coalesce(d.position = wanted[0] AND d.volume = wanted[1], false)
      OR size(keys(d)) > CASE matrix WHEN '' THEN 2 ELSE 3 END THEN [1] END |
    SET d = {matrix: nullIf(matrix, ''), position: wanted[0], volume: wanted[1]})
  RETURN matrix, collect(wanted[0]) AS kept
}
RETURN matrix, kept
