"""What to build or widen, for the least cost."""
