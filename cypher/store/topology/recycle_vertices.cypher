// Turns vertices that a reload drops into those of $ids that it adds, so that their demands can be rewritten
// instead of replaced. One that has other labels or relationships is not r3graph's alone, and is left as it is.
WITH COLLECT { MATCH (v:Vertex {network: $network}) RETURN v.id } AS old
WITH [id IN $ids WHERE NOT coalesce(id IN old, false)] AS new
WHERE new <> []
WITH new, COLLECT {
  MATCH (v:Vertex {network: $network}) WHERE NOT v.id IN $ids AND size(labels(v)) = 1
    AND NOT EXISTS { (v)-[r]-(b)
      WHERE NOT coalesce(r:DEMAND|MATRIX_DEMAND AND CASE WHEN b:Vertex THEN b.network END = $network, false) }
  RETURN v ORDER BY v.position
} AS dropped
UNWIND range(0, size(dropped[..size(new)]) - 1) AS i
WITH dropped[i] AS v, new[i] AS id
SET v = {network: $network, id: id}
