"""Every error that r3graph raises on purpose."""


class R3GraphError(Exception):
    """The base class. Its message is written for the user."""


class InputError(R3GraphError):
    """A file, an argument or a hand-edited graph is wrong. Exit status 2."""


class StalePlanError(InputError):
    """The stored network was edited, so its plan no longer fits it."""

    # From `fail`, `restore` and `status`: the ids of the links that are down.
    down: tuple[str, ...] = ()


class InfeasibleError(R3GraphError):
    """No plan satisfies the model. Exit status 1."""


class SolverError(R3GraphError):
    """The solver failed, or was stopped before it had any plan. Exit status 3."""


class InterruptedSearchError(SolverError):
    """Ctrl-C came before the search had any plan."""


class DatabaseError(R3GraphError):
    """Neo4j cannot be started, reached or used. Exit status 3."""
