"""Questions about all of a plan's scenarios at once: what to warn of, and which is the worst."""
