"""The named sets of constants, and how a stored file says which one a method was played with."""

from collections.abc import Mapping
from typing import Any

from unigrad.methods.catalogue import METHODS

THEORY, PRACTICAL, PRINTED = PRESETS = ("theory", "practical", "printed")


def presets_of(method: str) -> list[str]:
    """The presets that make a difference to `method`. A user's own learner has only the first."""
    found = [THEORY]
    if method in METHODS and METHODS[method].practical:
        found.append(PRACTICAL)
    if method in METHODS and METHODS[method].repaired:
        found.append(PRINTED)
    return found


def preset_used(method: str, preset: str) -> str:
    return preset if preset in presets_of(method) else THEORY


def recorded(method: str, preset: str) -> dict[str, Any]:
    """The fields by which a witness or a result names its learner."""
    fields: dict[str, Any] = {"method": method, "preset": preset}
    if PRINTED in presets_of(method):
        fields["centred"] = preset != PRINTED
    return fields


def stored_preset(fields: Mapping[str, Any]) -> str:
    """The preset that plays what `fields` record. Without `centred`, Correct was as printed."""
    if fields["preset"] == THEORY and fields.get("centred") is not True:
        return preset_used(str(fields["method"]), PRINTED)
    return str(fields["preset"])
