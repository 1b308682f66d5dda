"""Wireless meshes, as their routing daemons, maps and controllers report them."""
