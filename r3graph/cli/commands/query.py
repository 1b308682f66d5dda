"""List, print or run the operators' queries.

With no QUERY they are listed. With no NETWORK the query's Cypher is printed, ready to paste.
"""

from argparse import ArgumentParser, Namespace

from r3graph.cli.arguments import parameters_of, refuse_together, unicode_text
from r3graph.cli.connecting import open_database
from r3graph.cli.query_results import add_result_options, show_table
from r3graph.cli.terminal import Terminal
from r3graph.errors import InputError
from r3graph.store.driver.cypher_files import REPEATABLE, Query, operator_queries, operator_query


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("query", metavar="QUERY", nargs="?", help="a query's name")
    parser.add_argument("network", metavar="NETWORK", nargs="?", type=unicode_text, help="a stored network")
    add_result_options(parser, "a parameter of the query; repeatable")


def run(args: Namespace, terminal: Terminal) -> None:
    refuse_together(args, "csv", "json")
    if args.network is None and (args.param or args.csv):
        raise InputError("to run a query, give both QUERY and NETWORK")
    if args.query is None:
        queries = operator_queries()
        terminal.json(queries)
        terminal.table(["query", "parameters", "answers"], [[q.name, _usage(q), q.summary] for q in queries])
        terminal.lines(["", "Run one with `r3graph query QUERY NETWORK --param NAME=VALUE`."])
        return
    query = operator_query(args.query)
    if args.network is None:
        terminal.json(query)
        terminal.lines(query.text.splitlines())
        return
    parameters: dict[str, object] = parameters_of(each for each in args.param if each[0] not in REPEATABLE)
    for name in REPEATABLE.intersection(dict(args.param)):
        parameters[name] = [value for given, value in args.param if given == name]
    try:
        query.bind(parameters)
    except InputError as error:
        options = " ".join(f"--param {name}=..." for name in query.parameters)
        raise InputError(f"{error}\nusage: r3graph query {query.name} NETWORK {options}".rstrip()) from None
    with open_database(terminal) as database:
        columns, rows = database.query_table(query.name, args.network, parameters)
    show_table((columns, rows), args, terminal)
    if "complete" in columns and rows and not rows[0][columns.index("complete")]:
        terminal.note(
            "The stored detours alone do NOT give the answer: traffic is cut off or changes its gateway, "
            "or routers need new tables. "
            "These loads are what the detours do. `fail`, or in Python `plan.fail`, has the rest."
        )


def _usage(query: Query) -> str:
    return " ".join(
        name if default is None else f"[{name}={default}]" for name, default in query.parameters.items()
    )
