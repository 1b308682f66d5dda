from r3graph.failures.engine.selections import Listed


def outcomes_of(way, scheme, scenarios):
    """Each scenario is the ids of its links."""
    causes = [tuple(f"link:{link}" for link in links) for links in scenarios]
    listed = Listed(scheme.network, scheme.absent, causes)
    return way(listed.scenarios(*listed.picks(len(causes))))
