"""How a plan is found: drafts, seeds, warm starts, the descent and pricing."""
