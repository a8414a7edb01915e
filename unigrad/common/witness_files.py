"""What every witness has: it is a JSON object with a format number and a kind."""

import hashlib
import json
import os
import re
from pathlib import Path
from typing import Any

from unigrad.files import write_atomically

FORMAT = 1


def write_witness(folder: str | os.PathLike[str], name: str, text: str) -> Path:
    """The file that holds this `text`. It is named after that too, so none replaces another."""
    path = Path(folder, f"{_stem(name)}-{_digest(text)}.json")
    try:
        for known in witnesses_named(folder, name):
            if known.read_bytes() == text.encode():
                return known
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, text)
    except OSError as error:
        raise ValueError(f"Cannot save a witness in {folder}: {error.strerror}.") from None
    return path


def witnesses_named(folder: str | os.PathLike[str], name: str) -> list[Path]:
    return sorted(Path(folder).glob(f"{_stem(name)}*.json"))


def _stem(name: str) -> str:
    """The digest tells apart names that differ only in case or in punctuation."""
    return f"{re.sub(r'[^A-Za-z0-9+]+', '-', name).strip('-')[:80]}-{_digest(name)}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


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
