"""A player is a method with a choice of constants, named "bregman++" or "correct++ (small)"."""

THEORY, SMALL, PRACTICAL = "theory", "small", "practical"
CENTRED = "centred"  # the small constants, with the repair of erratum G1
CONTROL = "control"  # stands for whichever learner a sweep must reject
UNIGRAD = ("correct", "bregman", "correct++", "bregman++")


def named(method: str, constants: str) -> str:
    return method if constants == THEORY else f"{method} ({constants})"


def split(player: str) -> tuple[str, str]:
    """Its method and its constants."""
    for constants in (SMALL, PRACTICAL, CENTRED):
        if player.endswith(f" ({constants})"):
            return player.removesuffix(f" ({constants})"), constants
    return player, THEORY
