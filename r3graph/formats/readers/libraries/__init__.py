"""The formats of published collections of networks."""
