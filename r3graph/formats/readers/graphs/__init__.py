"""Graphs with attributes on their nodes and edges."""
