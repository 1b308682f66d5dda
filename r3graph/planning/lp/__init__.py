"""The LP that GLOP is given: its columns, its objective and its units."""
