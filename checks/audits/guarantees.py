"""The paper's six guarantees, and the families on which each is tested."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from checks.audits.families import ADDED
from checks.audits.searching import family_from
from checks.rates.battery import BATTERY, FAMILIES, Family
from checks.rates.trends import Measurement, Point

GUARANTEES = {
    "convex/rounds": "O(√T)",
    "convex/variation": "O(√V_T)",
    "exp-concave/rounds": "O(d log T), however ill-conditioned",
    "exp-concave/variation": "O(d log V_T)",
    "strongly-convex/rounds": "O(log T), whatever d",
    "strongly-convex/variation": "O(log V_T), whatever d",
}
# V_T is at most 4G²T, so a guarantee in V_T includes the one in T.
PARTS = {"rounds": ("rounds",), "variation": ("variation-fixed", "variation", "rounds")}

Signal = tuple[tuple[float, ...], ...]
_FIXED = FAMILIES | {
    family.name: family for parts in ADDED.values() for part in parts.values() for family in part
}


def family_named(name: str, kind: str, signal: Signal = ()) -> Family:
    """A fixed family, or the one that is made from the `signal` of a search."""
    return family_from(name, kind, signal) if signal else _FIXED[name]


class Place(NamedTuple):
    """A family, by the names of its class, its part of the battery and itself."""

    kind: str
    part: str
    family: str
    signal: Signal = ()

    def found(self) -> Family:
        return family_named(self.family, self.kind, self.signal)

    def measurement(self, points: Iterable[Point], effort: str) -> Measurement:
        return Measurement(self.found(), BATTERY[self.kind][self.part], effort, tuple(points))


def chosen(guarantees: Iterable[str] | None) -> list[str]:
    names = [guarantees] if isinstance(guarantees, str) else list(guarantees or GUARANTEES)
    for name in names:
        if name not in GUARANTEES:
            raise ValueError(
                f"There is no guarantee {name!r}. Choose from {', '.join(GUARANTEES)}."
            )
    return list(dict.fromkeys(names))


def places_of(guarantee: str) -> Iterator[Place]:
    kind, quantity = guarantee.split("/")
    for part in PARTS[quantity]:
        for family in (*BATTERY[kind][part].families, *ADDED[kind].get(part, ())):
            yield Place(kind, part, family.name)
