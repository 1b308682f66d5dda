"""The report: one HTML file that needs nothing else."""

import base64
import gzip
import hashlib
import os
from concurrent.futures import Executor
from importlib.metadata import version
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from r3graph.analysis.comparison import compare
from r3graph.analysis.explanation import explain
from r3graph.analysis.time_budget import REPORT_SECONDS, Budget, check_plan
from r3graph.network.demand_models import check_positive
from r3graph.network.scenarios import check_failures
from r3graph.phrasing import strict_json
from r3graph.phrasing.plan_summary import plan_facts, verdict
from r3graph.phrasing.sections import comparison_section, explanation_sections
from r3graph.planning.plan_result import Plan
from r3graph.progress import OnProgress, Progress, silent
from r3graph.report.outcomes import outcomes
from r3graph.report.page_data import chart_data, map_data
from r3graph.report.upgrade_section import default_target, upgrade_section
from r3graph.text import number, percent, printable
from r3graph.whole_files import replacing

_TABLE_ROWS = 100
_SCRIPTS = ("figures.js", "view.js", "geometry.js", "map.js", "panel.js", "charts.js", "main.js")
_D3_CREDIT = "/* D3, copyright Michael Bostock, under the 3-clause BSD licence: https://d3js.org */\n"


def write_report(
    plan: Plan,
    path: str | os.PathLike[str],
    *,
    target: float | None = None,
    max_failures: int | None = None,
    time_limit: float | None = None,
    executor: Executor | None = None,
    progress: OnProgress = silent,
) -> None:
    """Write the verdict, a map, `explain`, `compare` and the upgrade to the bound `target`, as HTML.

    All together takes about `time_limit` seconds at most, and the page marks whatever was cut short.
    """
    check_plan(plan)
    if target is not None:
        check_positive("the target", target)
    if max_failures is not None:
        check_failures(max_failures)
    budget = Budget.of(time_limit, REPORT_SECONDS)
    # The file is opened first, so that a bad path is not found out after minutes of work.
    with replacing(path) as stream:
        failed = outcomes(plan.scheme, budget.share(0.6), executor, progress)
        found = explain(
            plan, max_failures=max_failures, time_limit=budget.left / 3, executor=executor, progress=progress
        )
        comparison = compare(plan, time_limit=budget.left / 2, executor=executor, progress=progress)
        tight = (
            plan.bound if plan.model == "tight" else comparison.schemes["worst_utilization"].fillna(0).iloc[0]
        )
        sections = [
            *explanation_sections(plan, found, _TABLE_ROWS),
            comparison_section(plan, comparison),
            upgrade_section(plan, target or default_target(tight), budget, _TABLE_ROWS, progress),
        ]
        progress(Progress("Drawing"))
        data = map_data(plan, found, failed) | {"charts": chart_data(plan, found, comparison)}
        stream.write(_render(plan, data, sections=sections, missing=failed.count(None)))


def _render(plan: Plan, data: object, **parts: object) -> str:
    assets = files("r3graph.report") / "assets"
    library = _D3_CREDIT + (files("xstatic.pkg.d3") / "data" / "d3.js").read_text(encoding="utf-8")
    own = "\n".join(['"use strict";', *((assets / name).read_text(encoding="utf-8") for name in _SCRIPTS)])
    templates = Environment(
        loader=PackageLoader("r3graph.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    facts = list(plan_facts(plan))
    return templates.get_template("page.html").render(
        parts,
        plan=plan,
        verdict=verdict(plan),
        tiles=_tiles(plan),
        facts=[fact for fact in facts if fact[0] not in ("Assumed", "LP", "Time")],
        style=Markup((assets / "page.css").read_text(encoding="utf-8")),
        scripts=[Markup(script) for script in (library, own)],
        # Only these two scripts may run, whatever a name in the network holds.
        digests=[_base64(hashlib.sha256(script.encode()).digest()) for script in (library, own)],
        data=_base64(gzip.compress(strict_json.dumps(data).encode(), 6, mtime=0)),
        version=version("r3graph"),
    )


def _tiles(plan: Plan) -> list[tuple[str, str]]:
    network = plan.network
    if plan.headroom is None:
        tiles = [(number(plan.bound), "raw μ")]
    else:
        growth = "×" + number(plan.headroom) if plan.bound else "∞"
        tiles = [(percent(plan.bound), "worst-case utilization"), (growth, "headroom")]
    protected = len(network.links) - len(plan.unprotected) - len(plan.absent)
    return [*tiles, (f"{protected:,} of {len(network.links):,}", "links have a detour")]


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
