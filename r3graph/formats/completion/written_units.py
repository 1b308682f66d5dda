"""Whether capacities and demands can be compared, by the units that their tables' headers and titles name."""

from r3graph.formats.draft import DemandSet, Draft
from r3graph.formats.values.units import sure_factor

# No link is this wide in Mbit/s, and a small one is in bit/s.
_ABSURD_CAPACITY = 1e7


def compare_written_units(draft: Draft) -> None:
    """Bare numbers beside rates are Mbit/s, unless the tables give a reason to doubt that."""
    demands_have_units = any(each.in_mbps for each in draft.demand_sets)
    if demands_have_units and draft.in_mbps is False and (factor := sure_factor(draft.written_unit.title)):
        draft.convert_bare_capacities(factor)
        draft.log.note(f"The capacities are in {draft.written_unit.title}, as the title says.")
    widest = max((edge.capacity or 0 for edge in draft.edges if edge.live), default=0)
    if demands_have_units and draft.in_mbps is False and widest >= _ABSURD_CAPACITY:
        draft.log.fault(
            "", f"the capacities have no unit, and {widest:g} is too much for Mbit/s: give --rate-unit"
        )
    for demand_set in draft.demand_sets:
        if demand_set.written_unit.odd != draft.written_unit.odd:
            _refuse_odd_unit(demand_set, draft)
        elif draft.in_mbps and demand_set.in_mbps is False:
            _settle_bare_demands(demand_set, draft, widest)


def _refuse_odd_unit(demand_set: DemandSet, draft: Draft) -> None:
    culprit = demand_set if demand_set.written_unit.odd else draft
    written = culprit.written_unit
    culprit.log.fault(
        "",
        f"{written.where} is in {written.odd}, which is no bit rate, so demands and capacities cannot be "
        f"compared: write both in one unit, or give {written.remedy}",
    )


def _settle_bare_demands(demand_set: DemandSet, draft: Draft, widest: float) -> None:
    if factor := sure_factor(demand_set.written_unit.title):
        demand_set.convert(factor)
        demand_set.log.note(f"The demands are in {demand_set.written_unit.title}, as the title says.")
        return
    unit = draft.written_unit.header
    largest = max((demand.volume for demand in demand_set.demands), default=0)
    # A demand of 4 beside a `Capacity (Gbit/s)` of 10 is hardly 4 Mbit/s.
    if (factor := sure_factor(unit)) and factor > 1 and 0 < largest * factor <= 4 * widest:
        demand_set.log.fault(
            "",
            f"the demands have no unit, and may be in Mbit/s or the capacities' {unit}: give --rate-unit",
        )
