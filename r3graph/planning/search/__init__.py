"""How a plan is found: seeds, the descent, pricing, warm starts and the later stages."""
