// Finds a network's vertices among those of other networks.
CREATE INDEX r3graph_vertices IF NOT EXISTS FOR (v:Vertex) ON (v.network)
