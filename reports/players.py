"""A player is a method with a choice of constants, named "bregman++" or "correct++ (small)"."""

from typing import Any

THEORY, SMALL, PRACTICAL, PRINTED = "theory", "small", "practical", "printed"
CENTRED = "centred"  # the small constants, with the repair of erratum G1
REPAIRED = "theory, centred"  # the theorem's constants, with that repair
CONTROL = "control"  # stands for whichever learner a sweep must reject
RIVAL = "maler"  # the nearest one: it is universal too, and also takes one gradient a round
UNIGRAD = ("correct", "bregman", "correct++", "bregman++")


def is_users(method: str) -> bool:
    """Whether it is file.py:factory, or is meant to be and lacks the factory."""
    return method.endswith(".py") or method.rpartition(":")[0].endswith(".py")


def named(method: str, constants: str) -> str:
    return method if constants == THEORY else f"{method} ({constants})"


def constants_of(result: dict[str, Any]) -> str:
    """What a result of run, stress or audit was played with. For Correct, this tells the form."""
    from unigrad.methods.presets import stored_preset

    # The audits that 0.2.0 stored have the preset only in the player's name.
    preset = result.get("preset") or split(result.get("player", ""))[1]
    preset = stored_preset(result | {"preset": preset})
    return REPAIRED if preset == THEORY and result.get("centred") else preset


def player_of(result: dict[str, Any]) -> str:
    return named(result["method"], constants_of(result))


def split(player: str) -> tuple[str, str]:
    """Its method and its constants."""
    for constants in (SMALL, PRACTICAL, CENTRED, PRINTED, REPAIRED):
        if player.endswith(f" ({constants})"):
            return player.removesuffix(f" ({constants})"), constants
    return player, THEORY
