"""What every witness has: it is a JSON object with a format number and a kind."""

import json
import os
from pathlib import Path
from typing import Any

FORMAT = 1


def read_witness(path: str | os.PathLike[str], kind: str | None = None) -> dict[str, Any]:
    """The witness in a file. With a `kind`, one of another kind is refused."""
    try:
        text = Path(path).read_bytes()
    except OSError as error:
        raise ValueError(f"Cannot read the witness {path}: {error.strerror}.") from None
    return as_witness(text, kind, f"The file {path}")


def as_witness(given: Any, kind: str | None, what: str = "What was given") -> dict[str, Any]:
    """A witness from its text or its object. Errors call it `what`."""
    if isinstance(given, str | bytes):
        try:
            given = json.loads(given)
        except (ValueError, RecursionError) as error:
            raise ValueError(
                f"{what} is truncated or not JSON; a witness may have been cut short ({error})."
            ) from None
    if not isinstance(given, dict) or type(given.get("format")) is not int:
        raise ValueError(f'{what} is not a witness, which is a JSON object with a "format" number.')
    if not 1 <= given["format"] <= FORMAT:
        raise ValueError(
            f"{what} has format {given['format']}, and this version of unigrad reads up to "
            f"{FORMAT}. Upgrade unigrad."
        )
    if kind is not None and given.get("kind") != kind:
        raise ValueError(f"{what} is a witness of kind {given.get('kind')!r}, not {kind!r}.")
    return given
