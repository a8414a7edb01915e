"""The bytes of a file, unpacked if their first bytes mark an archive."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import IO, Any

from unigrad import limits
from unigrad.data.errors import DataError, problem, require_room

_CHUNK = 2**24
_MAX_NESTING = 3
_NOTICE = re.compile(r"(readme|licen[sc]e|copying|notice)(\.\w+)?")
_TABLE = re.compile(r"\.(csv|tsv|data?|svm|libsvm|arff|xlsx?|ods|parquet|gz|bz2|xz)$")
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)


def read_bytes(path: Path) -> bytes:
    file = str(path)
    try:
        _check_size(file, path.stat().st_size)
        content = path.read_bytes()
    except OSError as error:
        cause = f"it cannot be read ({error.strerror})"
        raise problem(file, cause, "Check the path and its permissions") from None
    for _ in range(_MAX_NESTING):
        try:
            unpacked = _unpack(file, content)
        except DataError:
            raise
        except (*_DAMAGE, ValueError) as error:
            cause = f"the archive is truncated or damaged ({error})"
            raise problem(file, cause, "Download or pack it again") from None
        except RuntimeError as error:  # zipfile's word for a password or an unknown method
            raise problem(file, f"it cannot be unpacked ({error})", "Unpack it first") from None
        if unpacked is None:
            break
        content = unpacked
    return content


def _unpack(file: str, content: bytes) -> bytes | None:
    """What is inside one layer of packing, or None if there is none."""
    if content.startswith(b"\x1f\x8b"):
        return _drain(file, lambda: gzip.open(io.BytesIO(content)))
    if re.match(rb"BZh[1-9]", content):
        return _drain(file, lambda: bz2.open(io.BytesIO(content)))
    if content.startswith(b"\xfd7zXZ"):
        return _drain(file, lambda: lzma.open(io.BytesIO(content)))
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = [member.filename for member in archive.infolist() if not member.is_dir()]
            if workbook_engine(content):
                _check_size(file, sum(member.file_size for member in archive.infolist()))
                return None
            if {"[Content_Types].xml", "mimetype"} & set(names):
                cause = "it is a document, or a workbook of a kind that is not read"
                raise problem(file, cause, "Save the table as CSV or as .xlsx")
            name = _only_data_file(file, names)
            _check_size(file, archive.getinfo(name).file_size)
            return _drain(file, lambda: archive.open(name))
    if content[257:263] in (b"ustar\0", b"ustar ") and b"\0" in content[:257]:
        with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as tar:
            name = _only_data_file(file, [member.name for member in tar if member.isfile()])
            return _drain(file, lambda: tar.extractfile(name))
    return None


def workbook_engine(content: bytes) -> str | None:
    """The engine with which pandas reads this workbook, or None if it is no workbook."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return "xlrd"
    if content.startswith(b"PK\x03\x04") and zipfile.is_zipfile(io.BytesIO(content)):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if "xl/workbook.xml" in archive.namelist():
                return "openpyxl"
        if b"application/vnd.oasis.opendocument.spreadsheet" in content[:128]:
            return "odf"
    return None


def _drain(file: str, open_stream: Callable[[], Any]) -> bytes:
    """Read a stream. A long one is measured first, so that a refusal costs no memory."""
    stream: IO[bytes]
    with open_stream() as stream:
        start = stream.read(_CHUNK)
        size = len(start)
        _check_size(file, size)
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            _check_size(file, size)
    if size == len(start):
        return start
    with open_stream() as stream:
        return stream.read()


def _check_size(file: str, size: int) -> None:
    if size > limits.MAX_UNPACKED_BYTES:
        limit = limits.format_bytes(limits.MAX_UNPACKED_BYTES)
        raise problem(file, f"unpacked, it is over the limit of {limit}", "Keep fewer rows")
    require_room(file, 3 * size, f"decoding {limits.format_bytes(size)} of text")


def _only_data_file(file: str, names: list[str]) -> str:
    """The one file that is no notice. A name like license_renewals.csv only begins like one."""
    files = {name: PurePosixPath(name).name.lower() for name in names}
    files = {name: base for name, base in files.items() if not base.startswith(".")}
    tables = [name for name, base in files.items() if _TABLE.search(base)]
    others = [name for name, base in files.items() if not _NOTICE.fullmatch(base)]
    data = [name for name in others if name in tables or not _NOTICE.match(files[name])]
    data = data or tables or others
    if not data:
        raise problem(file, "the archive holds no data file", "Pack one table into it")
    if len(data) > 1:
        cause = f"the archive holds {len(data)} files ({', '.join(data[:5])})"
        raise problem(file, cause, "Unpack it and name the one to read")
    return data[0]
