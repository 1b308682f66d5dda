"""Running an operator's query by its name."""

from collections.abc import Mapping

from r3graph.errors import InputError
from r3graph.failures.state import State
from r3graph.network.model import Network
from r3graph.network.outage import Outage, resolve
from r3graph.store.crossing_in_memory import crossing
from r3graph.store.driver.client import ResultTable, Transaction
from r3graph.store.driver.cypher_files import UNCHECKED, ParameterValue, operator_query
from r3graph.store.graph import snapshots
from r3graph.store.graph.network_node import NetworkNode
from r3graph.store.graph.networks import read_network
from r3graph.store.graph.up_flags import read_flags
from r3graph.store.inspection import MANY_VERTICES
from r3graph.store.operation import Operation


def run_query(operation: Operation, query: str, parameters: Mapping[str, object]) -> ResultTable:
    values = operator_query(query).bind(parameters)

    def answer(tx: Transaction, node: NetworkNode) -> ResultTable:
        is_large = query != "history" and len(read_flags(tx).working) >= 2 * MANY_VERTICES
        if is_large and (table := _answer_quickly(operation, tx, node, query, values)):
            return table
        columns, rows = tx.table(query, **values)
        if columns[-1] != "problem":
            return columns, rows
        if rows and (problem := rows[0][-1]) is not None:
            if node.plan is None or not snapshots.fits(tx):
                operation.inspect_plan(tx, node).fitting_plan()
            # The queries know the usual ways to name a thing, and `resolve` knows them all.
            network = read_network(tx, with_demands=False)
            ids = {name: _as_id(network, name, value) for name, value in values.items()}
            rows = rows if ids == values else tx.table(query, **ids)[1]
            if rows and (problem := rows[0][-1]) is not None:
                raise InputError(f"query {query!r} on network {tx.network!r}: {problem}")
        return columns[:-1], [row[:-1] for row in rows]

    operation.catch_up()
    return operation.read(answer)


def _answer_quickly(
    operation: Operation, tx: Transaction, node: NetworkNode, query: str, values: Mapping[str, ParameterValue]
) -> ResultTable | None:
    """The check takes longer than most queries, so it runs beside them. None if there is a problem."""
    if query != "crossing":
        check = tx.beside(lambda other: other.one("store/check")["misfit"])
        columns, rows = tx.table(query + UNCHECKED, **values)
        has_problem = check.result() or (rows and rows[0][-1])
        return None if has_problem else (columns[:-1], [row[:-1] for row in rows])
    plan = operation.inspect_plan(tx, node).fitting_plan()
    link = str(_as_id(plan.network, "link", values["link"]))
    if link not in plan.network.arrays.link_number:
        return None
    return crossing(State(plan.scheme, Outage(frozenset(node.down))), link)


def _as_id(network: Network, parameter: str, value: ParameterValue) -> ParameterValue:
    """What cannot be resolved stays as it is, for the query to refuse."""
    if parameter == "circuit":
        names = value if isinstance(value, list) else [str(value)]
        things = [thing for name in names for thing in _things(network, name) or [name]]
        return value if things == names else things
    kind = {"link": "link", "vertex": "vertex", "origin": "vertex", "destination": "vertex"}.get(parameter)
    for name in [f"{kind}:{value}", str(value)] if kind else ():
        if len(things := _things(network, name)) == 1 and things[0].startswith(f"{kind}:"):
            return things[0].partition(":")[2]
    return value


def _things(network: Network, name: str) -> list[str]:
    try:
        outage = resolve(network, [name])
    except InputError:
        return []
    return sorted([*(f"link:{link}" for link in outage.links), *(f"vertex:{v}" for v in outage.vertices)])
