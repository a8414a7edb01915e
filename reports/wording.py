"""How numbers, counts and other people's text are written, on the terminal and on the page."""

import json
import math
import re
import shlex
import sys
from typing import Any

from reports.players import is_users

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Without control characters, which a terminal would obey and XML forbids."""
    return _UNPRINTABLE.sub("\ufffd", text)


def number(given: float | str | None, digits: int = 3) -> str:
    """A dash for None. The largest float stands for infinity, which JSON lacks."""
    value = math.nan if given is None else float(given)
    if math.isnan(value):
        return "–"
    if abs(value) >= sys.float_info.max:
        return "∞" if value > 0 else "-∞"
    if 10 ** (digits - 1) <= abs(value) < 1e6:
        return f"{value:,.0f}"
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{digits}g}")


def tightness(value: float | None) -> str:
    """With enough digits to show on which side of 1 it is."""
    digits = 3
    while value not in (None, 1) and number(value, digits) == "1":
        digits += 1
    return number(value, digits)


def inputs(values: Any) -> str:
    """A claim's inputs as JSON, cut short if they are very long."""
    from checks.engine.result import abridged, brief

    return brief(json.dumps(abridged(values), ensure_ascii=False))


def interval(best: float, low: float, high: float) -> str:
    """A fitted exponent. A flat curve has none to speak of, as any fits it."""
    return "flat" if high == -1 else f"{best:.2f} [{low:.2f}, {high:.2f}]".replace("-", "−")


def law(fit: dict[str, Any]) -> str:
    """The nearest law in the quantity that grew, with the exponent p and its interval."""
    if fit["law"] is None:
        return "–"
    dial = {"small-loss": "F_T", "variance": "W_T", "sea": "σ²"}.get(fit["name"].partition("/")[2])
    x = dial or "V_T" if fit["axis"] == "hard rounds" else fit["axis"]
    names = {"flat": f"flat in {x}", "logarithmic": f"log {x}", "square-root": f"√{x}"}
    exponent = interval(fit["exponent"], fit["low"], fit["high"])
    return names.get(fit["law"], x) + ("" if exponent == "flat" else f", p = {exponent}")


def broke(finding: dict[str, Any]) -> str:
    """Of a finding as JSON, with the name of its method."""
    when = f" in round {finding['round']:,}" if finding["round"] else ""
    return f"{finding['method']} broke{when}: {finding['message']}"


def replay_command(witness: str, method: str) -> str:
    """A user's own learner must be named again, since a witness runs no file by itself."""
    return shlex.join(["unigrad", "replay", witness, *["--method", method] * is_users(method)])


def recalled(count: int, total: int) -> str:
    advice = " --fresh runs them again." if count else ""
    return f"Recalled {count:,} of {counted(total, 'result')} from earlier runs.{advice}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
