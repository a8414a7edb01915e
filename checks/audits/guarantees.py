"""The paper's six guarantees, and the families on which each is tested."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from checks.audits.families import ADDED
from checks.audits.searching import family_from
from checks.rates.battery import BATTERY, FAMILIES, Family
from checks.rates.curves import DIALS
from checks.rates.trends import Measurement, Point

GUARANTEES = {
    "convex/rounds": "O(√T)",
    "convex/variation": "O(√V_T)",
    "exp-concave/rounds": "O(d log T), however ill-conditioned",
    "exp-concave/variation": "O(d log V_T)",
    "strongly-convex/rounds": "O(log T), whatever d",
    "strongly-convex/variation": "O(log V_T), whatever d",
}
# Those of Corollaries 1 and 2 and of Theorems 5 and 6 too, which are tried only if they are named.
EVERY = GUARANTEES | {
    "convex/small-loss": "O(√F_T)",
    "exp-concave/small-loss": "O(d log F_T)",
    "strongly-convex/small-loss": "O(log F_T)",
    "convex/variance": "O(√W_T)",
    "convex/sea": "O(√(σ² + Σ²))",
    "exp-concave/sea": "O(d log(σ² + Σ²))",
    "strongly-convex/sea": "O(log(σ² + Σ²))",
}
# Each quantity is at most of order T, so a guarantee in it includes the one in T.
PARTS = {"rounds": ("rounds",)} | {dial: (f"{dial}-fixed", dial, "rounds") for dial in DIALS}

Signal = tuple[tuple[float, ...], ...]
_FIXED = FAMILIES | {
    family.name: family for parts in ADDED.values() for part in parts.values() for family in part
}


def family_named(name: str, signal: Signal = ()) -> Family:
    """A fixed family, or the one that is made from the `signal` of a search."""
    return family_from(name, signal) if signal else _FIXED[name]


class Place(NamedTuple):
    """A family, by the names of its class, its part of the battery and itself."""

    kind: str
    part: str
    family: str
    signal: Signal = ()

    def found(self) -> Family:
        return family_named(self.family, self.signal)

    def measurement(self, points: Iterable[Point], effort: str) -> Measurement:
        """A stranger's constant is unknown, so every part gets a bound to weigh its regret by."""
        part = BATTERY[self.kind][self.part]
        held = self.part in ("small-loss-fixed", "variance-fixed")  # at 0, where the bound is GD
        part = part._replace(bound=part.bound or ("one_round" if held else "in_variation"))
        return Measurement(self.found(), part, effort, tuple(points))


def chosen(guarantees: Iterable[str] | None) -> list[str]:
    names = [guarantees] if isinstance(guarantees, str) else list(guarantees or GUARANTEES)
    for name in names:
        if name not in EVERY:
            raise ValueError(f"There is no guarantee {name!r}. Choose from {', '.join(EVERY)}.")
    return list(dict.fromkeys(names))


def places_of(guarantee: str) -> Iterator[Place]:
    kind, quantity = guarantee.split("/")
    for part in PARTS[quantity]:
        for family in (*BATTERY[kind][part].families, *ADDED[kind].get(part, ())):
            yield Place(kind, part, family.name)
