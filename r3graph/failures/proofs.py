"""Which argument, if any, keeps a set of failed links within the plan's bound.

There are three. Up to F units that cut nothing are what the plan was made for. One dead vertex is too, if it
has bypasses. And up to F two-way circuits that cut the network are a largest set that cuts nothing, and
bridges of what remains: without loops, only demands that have no path cross those.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Literal

import numpy as np

from r3graph.network.arrays import Bools, Ints
from r3graph.network.reach import Reach

if TYPE_CHECKING:
    from r3graph.failures.scheme import Scheme


@dataclass(frozen=True, eq=False)
class Proof:
    """How to repair a scenario. With no `kind` nothing is proved, and the repair is only worth a try."""

    kind: Literal["units", "vertex", "cut"] | None
    tunnelled: Bools  # the links whose bypasses are used
    detoured: Bools  # the links whose detours are used
    reason: str | None  # why the scenario is not one of up to F units that the bound covers


class Proofs:
    def __init__(self, scheme: "Scheme") -> None:
        self._scheme, self._arrays = scheme, scheme.network.arrays
        self._given_up = {self._arrays.link_mask(each.down).tobytes() for each in scheme.exceptions}

    def is_planned(self, failed: Bools) -> bool:
        """Whether the bound covers these failed links, given that they cut nothing."""
        return self._objection(failed) is None

    def find(self, failed: Bools, reach: Reach) -> Proof:
        """`failed` is what has gone down since the plan was made, and `reach` is what is left."""
        arrays, reason = self._arrays, self._objection(failed)
        cut = np.flatnonzero(failed & ~reach.joins(arrays.source, arrays.target))
        if reason is None and not len(cut):
            return Proof("units", failed, failed, None)
        if reason is None:
            reason = (
                f"the network is cut: no path is left between the ends of link {arrays.link_ids[cut[0]]!r}"
            )
        if self._scheme.promise is not None and failed.tobytes() not in self._given_up:
            if (vertex := self._planned_vertex(failed)) is not None:
                return Proof("vertex", failed & (arrays.target == vertex), np.zeros_like(failed), reason)
            for detoured in self._largest_sets(failed, cut, reach):
                if detoured.tobytes() not in self._given_up:
                    return Proof("cut", detoured, detoured, reason)
        joining = self._joining(cut.tolist(), reach)
        return Proof(None, failed, failed & ~np.isin(self._circuit, self._circuit[joining]), reason)

    def failures_left(self, failed: Bools, proof: Proof) -> int:
        """How many more can fail within the plan's F. In a cut, only circuits count."""
        scheme = self._scheme
        if proof.kind == "units":
            return scheme.failures - (scheme.units.fewest_covering(failed, scheme.failures) or 0)
        return max(scheme.failures - len(np.unique(self._circuit[failed])), 0) if self.covers_cuts else 0

    def dead_vertices(self, failed: Bools) -> Ints:
        """The vertices that have lost their last link. Their neighbours cannot tell that from their death."""
        arrays, up = self._arrays, ~failed & ~self._scheme.absent
        dead = np.zeros(arrays.vertex_count, dtype=bool)
        dead[arrays.source[failed]] = dead[arrays.target[failed]] = True
        dead[arrays.source[up]] = dead[arrays.target[up]] = False
        return np.flatnonzero(dead)

    @cached_property
    def covers_cuts(self) -> bool:
        """Whether circuits are what fails, each that is up joins two vertices both ways, and all forward."""
        arrays, up = self._arrays, ~self._scheme.absent
        circuit = self._circuit[up].tolist()
        links = set(zip(circuit, arrays.source[up].tolist(), arrays.target[up].tolist(), strict=True))
        is_two_way = len(links) == 2 * len(set(circuit)) and all((c, b, a) in links for c, a, b in links)
        return is_two_way and self._scheme.unit != "link" and not arrays.is_barrier.any()

    def _objection(self, failed: Bools) -> str | None:
        scheme = self._scheme
        if scheme.promise is None:
            return "the plan promises nothing, since its μ is above 1"
        if failed.tobytes() in self._given_up:
            return "this is one of the plan's exceptions, given up to keep the limit"
        if scheme.units.fewest_covering(failed, scheme.failures) is not None:
            return None
        in_no_unit = failed & self._in_no_unit
        if (
            in_no_unit.any()
            and scheme.units.fewest_covering(failed & ~in_no_unit, scheme.failures) is not None
        ):
            link = self._arrays.link_ids[in_no_unit.argmax()]
            return f"the plan takes it that link {link!r} never fails, since its can_fail is false"
        return f"more is down than the plan allows for (F = {scheme.failures}, unit {scheme.unit})"

    def _planned_vertex(self, failed: Bools) -> int | None:
        scheme, arrays = self._scheme, self._arrays
        if scheme.bypasses is None:
            return None
        for number in self.dead_vertices(failed).tolist():
            vertex = scheme.network.vertices[number]
            is_all = ((arrays.source[failed] == number) | (arrays.target[failed] == number)).all()
            if is_all and vertex.can_fail and vertex.id not in scheme.unprotected_vertices:
                return int(number)
        return None

    def _largest_sets(self, failed: Bools, cut: Ints, reach: Reach) -> Iterator[Bools]:
        """Each largest set of the failed circuits that cuts nothing. None, unless that proves anything."""
        scheme, circuit = self._scheme, self._circuit
        circuits = np.unique(circuit[failed])
        if not self.covers_cuts or len(circuits) > scheme.failures:
            return
        if not np.array_equal((circuit == circuits[:, None]).any(axis=0) & ~scheme.absent, failed):
            return
        one_of_each = cut[np.unique(circuit[cut], return_index=True)[1]].tolist()
        needed = len(self._joining(one_of_each, reach))
        for links in combinations(one_of_each, needed):
            if len(self._joining(links, reach)) == needed:
                detoured = failed.copy()
                for link in links:
                    detoured &= circuit != circuit[link]
                if scheme.units.fewest_covering(detoured, scheme.failures) is not None:
                    yield detoured

    def _joining(self, links: Iterable[int], reach: Reach) -> list[int]:
        """Those of the links that, put back in turn, each join two parts."""
        arrays, part, joining = self._arrays, reach.part.copy(), []
        for link in links:
            one, other = part[arrays.source[link]], part[arrays.target[link]]
            if one != other:
                part[part == other] = one
                joining.append(link)
        return joining

    @cached_property
    def _in_no_unit(self) -> Bools:
        return np.asarray(~self._scheme.units.links.any(axis=0))

    @cached_property
    def _circuit(self) -> Ints:
        """Each link's circuit, as a number."""
        circuit = np.zeros(self._arrays.link_count, dtype=np.intp)
        for number, links in enumerate(self._scheme.network.circuits.values()):
            circuit[self._arrays.number_links(links)] = number
        return circuit
