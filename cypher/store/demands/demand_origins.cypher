// Every vertex, and how many demands start there.
MATCH (a:Vertex {network: $network})
RETURN elementId(a) AS node, a.id AS id, COUNT { (a)-[:DEMAND]->() } + COUNT { (a)-[:MATRIX_DEMAND]->() } AS demands
