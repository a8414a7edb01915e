"""A file as lines of text, whatever its encoding and line endings."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from charset_normalizer import from_bytes

from unigrad.data.errors import DataError, advice, option, problem, quote

_CONTROL = re.compile("[\x00-\x08\x0e-\x1a]")
_BLOCK = 2**18
SAMPLE_ROWS = 400


@dataclass
class Text:
    """A file's content, with the notes and the doubts that the readers have as they go."""

    file: str
    content: str
    notes: list[str] = field(default_factory=list)
    doubts: list[tuple[str, str, int | None]] = field(default_factory=list)
    advised: dict[str, Any] = field(default_factory=dict)
    needs_editing: bool = False  # whether no option gets past some doubt
    in_code_page: bool = False  # whether Windows-1252 was found, which other code pages pass for

    def doubt(self, cause: str, remedy: str, line: int | None = None, **options: Any) -> None:
        """Keep a refusal for `settle`. The reader goes on as if it had been given `options`.

        In `remedy`, the first {} stands for those options.
        """
        self.doubts.append((cause, remedy.replace("{}", advice(**options), 1), line))
        if "drop" in options:
            options["drop"] = list(dict.fromkeys(self.advised.get("drop", []) + options["drop"]))
        self.advised |= options
        self.needs_editing |= not options

    def settle(self) -> None:
        """Refuse the file if there are doubts, with all of them in one message."""
        if len(self.doubts) == 1:
            raise problem(self.file, *self.doubts[0])
        if self.doubts:
            said = [f"{self.file}: {len(self.doubts)} things have to be settled."]
            for cause, remedy, line in self.doubts:
                said.append(f"- {f'line {line}: ' if line else ''}{cause}. {remedy}.")
            if not self.needs_editing:
                said.append(f"For the first choice of each, give {advice(**self.advised)}.")
            raise DataError("\n".join(said))

    def lines(self) -> Iterator[str]:
        """The lines without their ends, split a block at a time to spare memory."""
        start = 0
        while (end := self.content.find("\n", start + _BLOCK)) >= 0:
            yield from self.content[start:end].split("\n")
            start = end + 1
        yield from self.content[start:].split("\n")

    def opening(self) -> list[str]:
        """Enough of the first lines to tell the layout from."""
        lines, filled, size = [], 0, 0
        for line in self.lines():
            lines.append(line)
            if line.strip(" \t,;|") and not line.startswith(("#", "%", "@")):
                filled, size = filled + 1, size + len(line)
            if filled >= SAMPLE_ROWS or (filled >= 20 and size > _BLOCK):
                break
        return lines

    def note_once(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def note_titles(self, titles: Iterable[tuple[int, str]]) -> None:
        if skipped := list(titles):
            (first, words), (last, _) = skipped[0], skipped[-1]
            where = f"Line {first} is" if first == last else f"Lines {first} to {last} are"
            self.notes.append(f"{where} skipped as a title: {quote(words)}.")


def read_text(file: str, raw: bytes, encoding: str | None) -> Text:
    text = Text(file, "")
    content = _decode(text, raw, encoding)
    # Joined files keep their byte-order marks, and DOS tools end a file with Ctrl-Z.
    content = content.replace("\ufeff", "").removesuffix("\x1a")
    text.content = content.replace("\r\n", "\n").replace("\r", "\n")
    if _CONTROL.search(text.content, 0, _BLOCK):
        remedy = f"Save it as CSV or LIBSVM text; if it is text, give {option('encoding')}"
        raise problem(text.file, "it is a binary file, or text in an unusual encoding", remedy)
    if not text.content or text.content.isspace():
        raise problem(text.file, "it is empty", "Give a file with one example a line")
    return text


def _decode(text: Text, raw: bytes, encoding: str | None) -> str:
    remedy = f"Give {option('encoding')} a name such as cp1252, cp1250, utf-32 or shift_jis"
    if encoding is None:
        # Tables look messy as prose, hence the threshold. By the same measure, `best()` would read
        # "−1" in UTF-8 as "âˆ’1" in Windows-1252.
        valid = from_bytes(raw, cp_isolation=["utf_8", "utf_16", "cp1252"], threshold=1.0)
        found = min(valid, key=lambda match: match.encoding == "cp1252", default=None)
        if found is None:
            raise problem(text.file, "its encoding is not recognised", remedy)
        text.in_code_page = found.encoding == "cp1252"
        if text.in_code_page:
            text.notes.append("The text is read as Windows-1252.")
        return str(found)
    try:
        return raw.decode(encoding)
    except LookupError:
        raise problem(text.file, f"there is no text encoding {encoding!r}", remedy) from None
    except UnicodeDecodeError as error:
        line = raw[: error.start].decode(encoding, "replace").count("\n") + 1
        raise problem(text.file, f"it is not valid {encoding}", remedy, line) from None
