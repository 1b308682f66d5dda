"""How much of the time a network carries all its traffic."""

# Here, so that `r3graph --help` can show it without loading the analysis.
AVAILABILITY_SECONDS = 30.0
