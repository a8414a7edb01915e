"""The result of verifying a claim."""

import html
import math
from dataclasses import asdict, dataclass, fields
from enum import StrEnum
from typing import Any

_LONGEST_LIST = 16
_OPTIONAL = {"method": "", "proof": None}
"""The fields that JSON leaves out while they have these values."""


class Verdict(StrEnum):
    PROVED = "proved"
    HOLDS = "holds"
    VACUOUS = "vacuous"
    REFUTED = "refuted"
    INCONCLUSIVE = "inconclusive"


@dataclass(frozen=True)
class Proof:
    """The `statement` proved, its `steps`, and the claims, axioms and solvers it `rests_on`."""

    statement: str
    steps: tuple[str, ...]
    rests_on: tuple[str, ...]

    def __str__(self) -> str:
        steps, sources = (
            "".join(f"\n  {line}" for line in part) for part in (self.steps, self.rests_on)
        )
        return f"{self.statement}\nProof{steps}\nIt rests on{sources}"


@dataclass(frozen=True)
class Result:
    """The `verdict` on the claim of this `name`, the `expected` one, and the evidence.

    `cases`: how many different cases met the preconditions and were decided.
    `tightness`: the largest lhs / rhs, with negative terms moved across, or else the witness's.
    `witness`: the inputs that refute the claim.
    `closest`: the inputs that `lhs` and `rhs` belong to, or those of a case without a value.
    `confirmed`: how the witness was confirmed: "exact", "ball", "draws", or "floats" if it was not.
    `message`: what the verdict rests on, or why there is none.
    `method`: the user's learner, if one took the place of the paper's.
    `proof`: the `Proof`, if the engine has found one.
    """

    name: str
    verdict: Verdict
    expected: str
    cases: int
    tightness: float | None = None
    witness: dict[str, Any] | None = None
    closest: dict[str, Any] | None = None
    lhs: float | None = None
    rhs: float | None = None
    confirmed: str | None = None
    message: str = ""
    method: str = ""
    proof: Proof | None = None

    @property
    def as_expected(self) -> bool:
        return self.verdict == self.expected or (self.verdict, self.expected) == ("proved", "holds")

    def to_json(self) -> dict[str, Any]:
        """An object for `json.dumps`. An infinite side is the text "inf" or "-inf"."""
        sides = {"lhs": side_to_json(self.lhs), "rhs": side_to_json(self.rhs)}
        known = {
            name: value for name, value in asdict(self).items() if value or name not in _OPTIONAL
        }
        return known | sides | {"verdict": str(self.verdict)}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Result":
        """The result that `to_json` turned into `stored`."""
        try:
            stored = _OPTIONAL | stored
            known = {field.name: stored[field.name] for field in fields(cls)}
            sides = {side: float(known[side]) for side in ("lhs", "rhs") if known[side] is not None}
            known.update(sides, verdict=Verdict(known["verdict"]))
            if proof := known["proof"]:
                known["proof"] = Proof(
                    proof["statement"], *(tuple(proof[n]) for n in ("steps", "rests_on"))
                )
            return cls(**known)
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise ValueError(f"This is not the JSON of a Result: {error!r}.") from None

    def __str__(self) -> str:
        lines = [f"{self.name}: {self.verdict}. {self.message}"]
        if self.lhs is not None:
            lines += [f"  lhs = {self.lhs!r}", f"  rhs = {self.rhs!r}"]
        if self.closest is not None:
            inputs = brief(repr(abridged(self.closest)))
            lines.append(f"  {'at' if self.witness is None else 'witness'} = {inputs}")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        text = f"{self}\n{self.proof}" if self.proof else str(self)
        return f'<pre style="white-space: pre-wrap">{html.escape(text)}</pre>'


def abridged(inputs: Any) -> Any:
    """With each long list cut to its first entries."""
    if isinstance(inputs, dict):
        return {name: abridged(value) for name, value in inputs.items()}
    if not isinstance(inputs, list):
        return inputs
    rest = [f"… {len(inputs):,} in all"] if len(inputs) > _LONGEST_LIST else []
    return [*map(abridged, inputs[:2] if rest else inputs), *rest]


def brief(inputs: str) -> str:
    """Inputs as text. They are shown whole, to be pasted, unless they would fill a screen."""
    return inputs if len(inputs) <= 3000 else f"{inputs[:300]} … ({len(inputs):,} characters)"


def side_to_json(value: float | None) -> float | str | None:
    return value if value is None or math.isfinite(value) else str(value)
