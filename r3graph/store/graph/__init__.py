"""How networks, plans and states lie in the graph."""
