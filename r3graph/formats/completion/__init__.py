"""What a draft leaves open: directions, capacities, radios and demands."""
