"""The report: one HTML file that needs nothing else."""

import base64
import gzip
import hashlib
import os
from datetime import date
from importlib.metadata import version
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from r3graph.analysis.attempts import REPORT_SECONDS, check_plan
from r3graph.analysis.availability.share_of_time import availability
from r3graph.analysis.comparison import compare
from r3graph.analysis.explanation import explain
from r3graph.analysis.today.checker import Checker
from r3graph.clock import Clock
from r3graph.execution.jobs import AnyExecutor
from r3graph.network.assumed_figures import assumptions_of
from r3graph.network.demand_models import check_positive
from r3graph.network.failure_probabilities import unavailabilities
from r3graph.network.failure_units import check_failures
from r3graph.phrasing import strict_json
from r3graph.phrasing.naming import failures_in_words
from r3graph.phrasing.subject import subject_of
from r3graph.phrasing.verdict import verdict_sentences
from r3graph.planning.plan_result import Plan
from r3graph.progress import OnProgress, Progress, silent
from r3graph.report import summary
from r3graph.report.chapters import analysis_chapters
from r3graph.report.failure_table import failure_table
from r3graph.report.first_steps import first_steps
from r3graph.report.held_failures import choose_failures
from r3graph.report.map_states import MapStateFinder, by_harm
from r3graph.report.overview import overview
from r3graph.report.page_data import chart_data, map_data
from r3graph.report.purchases import default_target, find_purchases, purchases_for_today, usual_target
from r3graph.text import printable
from r3graph.whole_files import replacing

_SCRIPTS = ("figures", "view", "geometry", "tips", "map", "legend", "panel", "tables", "charts", "main")
_DRAWING_SHARE = 0.07
_D3_CREDIT = "/* D3, copyright Michael Bostock, under the 3-clause BSD licence: https://d3js.org */\n"


def write_report(
    plan: Plan,
    path: str | os.PathLike[str],
    *,
    target: float | None = None,
    max_failures: int | None = None,
    time_limit: float | None = None,
    executor: AnyExecutor | None = None,
    progress: OnProgress = silent,
) -> None:
    """Write the verdict, what to do first, a map to try failures on, and the analyses, as HTML.

    `target` is the bound that an upgrade is priced for. All together takes about `time_limit` seconds at
    most, and the page marks whatever was cut short.
    """
    check_plan(plan)
    if target is not None:
        check_positive("the target", target)
    if max_failures is not None:
        check_failures(max_failures)
    clock = Clock.of(time_limit, REPORT_SECONDS).share(1 - _DRAWING_SHARE)
    # The file is opened first, so that a bad path is not found out after minutes of work.
    with replacing(path) as stream:
        held = choose_failures(plan, max_failures is None or max_failures > 1, clock.share(0.15))
        finder = MapStateFinder(plan.scheme, executor)
        failed = finder.find(held.in_order, clock.share(0.7), progress)
        comparison = compare(plan, time_limit=clock.left * 0.6, executor=executor, progress=progress)
        found = explain(
            plan, max_failures=max_failures, time_limit=clock.left / 2, executor=executor, progress=progress
        )
        uptime = None
        if unavailabilities(plan.network):
            uptime = availability(plan, time_limit=clock.left / 4, executor=executor, progress=progress)
        chapters = analysis_chapters(plan, found, comparison, uptime)
        named = dict.fromkeys(each for chapter in chapters for each in chapter.scenarios)
        missing = [each for each in named if each and each not in failed]
        failed = by_harm(failed | finder.find(missing, clock.share(1 / 4), silent))
        checker = Checker(plan.network, executor=executor, progress=progress)
        today = checker.judge(plan.network, plan.scheme.absent, clock.share(1 / 3))
        aim = target or usual_target(plan)
        for_today = purchases_for_today(plan, today, aim, clock.share(1 / 3), progress)
        purchases = find_purchases(plan, target or default_target(plan, comparison), clock, progress)
        progress(Progress("Drawing"))
        page = _render(
            plan,
            map_data(plan, found, failed, held.singles, finder.shortest_at_rest)
            | {"charts": chart_data(plan, found, comparison)},
            overview=overview(plan, today, comparison, aim, for_today, purchases),
            verdict=verdict_sentences(plan, summary.worst_singles(plan, failed)),
            facts=summary.facts(plan, failed),
            tiles=list(summary.tiles(plan, failed)),
            steps=first_steps(plan, failed, comparison, purchases, uptime),
            failures=failure_table(plan, held, failed),
            chapters=[chapters[0], *purchases.chapters, *chapters[1:]],
            scenario_numbers={scenario: number for number, scenario in enumerate(failed)},
        )
        stream.write(page)


def _render(plan: Plan, data: object, **parts: object) -> str:
    assets = files("r3graph.report") / "assets"
    library = _D3_CREDIT + (files("xstatic.pkg.d3") / "data" / "d3.js").read_text(encoding="utf-8")
    scripts = ((assets / f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS)
    own = "\n".join(['"use strict";', *scripts])
    templates = Environment(
        loader=PackageLoader("r3graph.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    return templates.get_template("page.html").render(
        parts,
        plan=plan,
        assumptions=assumptions_of(plan.network),
        subject=subject_of(plan),
        byline=summary.byline(plan.network, date.today()),
        planned_for=failures_in_words(plan.failures, plan.unit, plan.vertex_failures),
        style=Markup((assets / "page.css").read_text(encoding="utf-8")),
        scripts=[Markup(script) for script in (library, own)],
        # Only these two scripts may run, whatever a name in the network holds.
        digests=[_base64(hashlib.sha256(script.encode()).digest()) for script in (library, own)],
        data=_base64(gzip.compress(strict_json.dumps(data).encode(), 6, mtime=0)),
        version=version("r3graph"),
    )


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
