"""In which form each theorem, corollary and proposition is true. The errata have the reasons."""

from typing import NamedTuple


class TrueForm(NamedTuple):
    """`unproved` is its evidence where no machine proof is among the verdicts."""

    form: str
    added: str = "None"
    unproved: str = "Not proved in this run"


_SQUARE = "With the square in Eq. (4.5)"
_EVERYWHERE = "Smoothness everywhere; or on X₊, with 4L/3 for L"
_BY_HAND = "Derived by hand"
_CORRECT = TrueForm(
    "With the losses of Eq. (3.17) centred; the convex case also as printed", unproved=_BY_HAND
)
TRUE_FORMS = {
    "thm:unigrad-correct": _CORRECT,
    "prop:smoothness": TrueForm(
        "As printed",
        "None, if f is convex",
        '"If" is proved by machine, and "only if" is a textbook fact',
    ),
    "thm:unigrad-bregman": TrueForm(_SQUARE, _EVERYWHERE),
    "prop:recover-MetaGrad": TrueForm(_SQUARE),
    "thm:unigrad-correct-1grad": _CORRECT,
    "thm:unigrad-bregman-1grad": TrueForm(_SQUARE, _EVERYWHERE),
    "cor:FT-WT-Correct": _CORRECT,
    "cor:FT-bregman": TrueForm(_SQUARE, _EVERYWHERE),
    "thm:SEA-correct": _CORRECT,
    "thm:SEA-bregman": TrueForm(_SQUARE, _EVERYWHERE, _BY_HAND),
    "thm:game": _CORRECT._replace(
        form="With the losses of Eq. (3.17) centred; honest and bilinear play also as printed"
    ),
    "thm:anytime": TrueForm("With the losses and optimism divided by 2GD", _EVERYWHERE),
}
