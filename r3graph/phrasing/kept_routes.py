"""What a figure for kept routes depends on."""

from r3graph.failures.counted_loads import why_matrix_is_needed
from r3graph.network.arrays import Bools
from r3graph.network.assumed_figures import is_estimated
from r3graph.network.model import Network

UNSEEN_BY_THE_IGP = "holds only while the IGP does not see the failure"


def basis_in_words(network: Network, absent: Bools, vertex_failures: bool) -> str:
    """Whether the counters prove the bound, or else why it rests on the matrix."""
    if reason := why_matrix_is_needed(network, absent, vertex_failures):
        return f"The bound rests on the {'ESTIMATED ' * is_estimated(network)}matrix, since {reason}."
    others = ", and the further matrices are covered as given" if network.matrices else ""
    return f"The bound needs no matrix: it is proved for any traffic that keeps within the counters{others}."
