"""The analyses as the report shows them: plain words first, and rows that lead to the map."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from r3graph.analysis.availability.share_of_time import Availability
from r3graph.analysis.comparison import Comparison
from r3graph.analysis.explanation import Explanation
from r3graph.failures.causes import cause_of
from r3graph.failures.scenarios import Cause
from r3graph.phrasing.availability_summary import availability_headline, availability_sections
from r3graph.phrasing.comparison_summary import comparison_section, in_order
from r3graph.phrasing.naming import rate_in
from r3graph.phrasing.sections import Section, explanation_sections, records
from r3graph.planning.plan_result import Plan
from r3graph.report.held_failures import as_held

TABLE_ROWS = 100


@dataclass(frozen=True)
class Chapter:
    section: Section
    introduction: str  # explains the terms that the section uses
    scenarios: Sequence[Cause] = ()  # of each row of its table


def analysis_chapters(
    plan: Plan, found: Explanation, comparison: Comparison, uptime: Availability | None
) -> list[Chapter]:
    """The single points of failure come first."""
    limits, levels, single_points = explanation_sections(plan, found, TABLE_ROWS)
    points = records(found.single_points.head(TABLE_ROWS))
    return [
        Chapter(
            _with_rates(single_points, [rate_in(plan.network, point.lost) for point in points]),
            "Some traffic has only one way to go. Only a new circuit helps there: a wider one does not.",
            [(f"{point.kind}:{point.id}",) for point in points],
        ),
        *(_availability_chapters(plan, uptime) if uptime else ()),
        Chapter(
            limits,
            "A bottleneck is a set of links or radios that fill up first, and so decide the worst case. "
            "A member's weight, which the solver calls its dual value, tells how much widening it helps.",
            [as_held(cause_of(plan.scheme, links)) for links in found.limits["scenario"].head(TABLE_ROWS)],
        ),
        Chapter(
            comparison_section(plan, comparison),
            "Most networks route on shortest paths, split evenly where several tie (ECMP), and take a while "
            "to reconverge after a failure. The best that any routing could do, even if it were made anew "
            "for each failure, is called the floor. Tight and paper are r3graph's two ways to plan, and "
            f"this plan is {'a tight one' if plan.model == 'tight' else 'by the paper'}.",
            [as_held(row.cause) for row in in_order(comparison)],
        ),
        Chapter(
            levels,
            "F is the number of things that may be down at once. Headroom is the factor by which all "
            "traffic can grow before the worst case fills a link.",
        ),
    ]


def _availability_chapters(plan: Plan, uptime: Availability) -> Iterator[Chapter]:
    for section in availability_sections(plan, uptime, TABLE_ROWS):
        if section.key == "availability":
            sentences = [availability_headline(plan, uptime), *section.sentences]
            introduction = "By the source's availabilities. What has none there is taken never to fail."
            yield Chapter(replace(section, sentences=sentences), introduction)
        else:
            causes = uptime.costliest["cause"].head(TABLE_ROWS) if section.key == "costliest" else ()
            yield Chapter(section, "", list(map(as_held, causes)))


def _with_rates(section: Section, rates: list[str]) -> Section:
    """The second column is what is cut off."""
    tables = [
        replace(table, rows=[[row[0], rate, *row[2:]] for row, rate in zip(table.rows, rates, strict=True)])
        for table in section.tables
    ]
    return replace(section, tables=tables)
