"""Under this way of routing, in each of these scenarios, what happens?

A `Selection` says which scenarios, a `Way` turns a batch of them into `Outcomes`, and `sweep` runs the one
over the other.
"""
