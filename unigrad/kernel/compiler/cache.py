"""Keeps machine code on disk, one file for each function and its argument types.

numba's own cache would not do. It notices a change only in a function's own file, not in the rules
that it calls. Its files are pickles, and it loads a damaged one, which can end the process. And
where it cannot write, it turns to a folder of its own choice.

Whoever can write these files can run code as the user, so only private ones are loaded.
"""

import base64
import contextlib
import functools
import hashlib
import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filelock
import llvmlite
import numba
from numba.core import sigutils, types
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.environment import Environment
from numba.core.funcdesc import PythonFunctionDescriptor

from unigrad.files import cache_path, require_private, say_unwritable, write_atomically

FORMAT = 1  # A new one changes this file, and with it the folder.
_RESULTS = {str(kind): kind for kind in (types.none, types.boolean, types.int64, types.float64)}
_LONGEST_WAIT = 120  # seconds, for another process that compiles the same function


def _source_digest() -> str:
    kernel, digest = Path(__file__).parents[1], hashlib.sha256()
    for path in [*sorted(kernel.rglob("*.py")), kernel.with_name("loss_table.py")]:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


_ROOT = cache_path()
_FOLDER = _ROOT / "compiled" / _source_digest()
_TOOLS = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
_SETTINGS = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
# These choose no instruction, and worker processes set them.
_SETTINGS = [item for item in _SETTINGS if "THREAD" not in item[0] and "JIT" not in item[0]]


class _Files(NullCache):
    """A file is JSON with the machine code, after a checksum of that and of the file's name."""

    def __init__(self, dispatcher: Any) -> None:
        self._function, self._context = dispatcher.py_func, dispatcher.targetctx

    def path(self, signature: Any) -> Path:
        function, (given, _) = self._function, sigutils.normalize_signature(signature)
        machine = self._context.codegen().magic_tuple()
        code = function.__module__, function.__code__.co_code
        key = repr((code, [str(kind) for kind in given], machine, _TOOLS, _SETTINGS))
        return _FOLDER / f"{function.__name__}-{hashlib.sha256(key.encode()).hexdigest()[:16]}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path = self.path(signature)
        try:
            _own_folder()
            with path.open("rb") as file:
                require_private(path, os.fstat(file.fileno()))
                content = file.read()
        except OSError:
            return None
        if content[:32] != _checksum(path, content[32:]):
            return None
        return self._rebuilt(json.loads(content[32:]), signature, context)

    def save_overload(self, signature: Any, result: Any) -> None:
        if str(result.signature.return_type) not in _RESULTS or result.environment.consts:
            return  # It needs objects of Python's, which only a pickle could hold.
        library, _, parts = result.library.serialize_using_object_code()
        stored = {
            "format": FORMAT,
            "library": library,
            "parts": [base64.b64encode(part).decode() for part in parts],
            "symbol": result.fndesc.mangled_name,
            "environment": result.fndesc.env_name,
            "returns": str(result.signature.return_type),
        }
        path, text = self.path(signature), json.dumps(stored).encode()
        try:
            _own_folder()
            path.unlink(missing_ok=True)  # its mode, or where it links to, must not be kept
            write_atomically(path, _checksum(path, text) + text, mode=0o600)
        except OSError as error:
            say_unwritable(_ROOT, error)

    def _rebuilt(self, stored: dict[str, Any], signature: Any, context: Any) -> Any:
        """What numba would have made by compiling."""
        function, (given, _) = self._function, sigutils.normalize_signature(signature)
        returns, name = _RESULTS[stored["returns"]], function.__qualname__
        described = PythonFunctionDescriptor(
            native=True,
            modname=function.__module__,
            qualname=name,
            unique_name=name,
            doc="",
            typemap=None,
            restype=returns,
            calltypes=None,
            args=function.__code__.co_varnames[: len(given)],
            kws=(),
            mangler=lambda *_, **__: stored["symbol"],
            argtypes=tuple(given),
            env_name=stored["environment"],
        )
        return CompileResult._rebuild(
            context,
            libdata=(stored["library"], "object", list(map(base64.b64decode, stored["parts"]))),
            fndesc=described,
            env=Environment.from_fndesc(described),
            signature=returns(*given),
            objectmode=False,
            lifted=(),
            typeann="",
            reload_init=[],
            referenced_envs=(),
        )


def _own_folder() -> None:
    """Make the folders for this user alone. Raises OSError if someone else could write there."""
    for folder in (_ROOT, _FOLDER.parent, _FOLDER):
        folder.mkdir(0o700, parents=True, exist_ok=True)
        require_private(folder, folder.stat())


def _checksum(path: Path, code: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + code).digest()


@contextlib.contextmanager
def _alone(path: Path) -> Iterator[None]:
    """Lets one process compile what several need. Without a lock each simply does its own."""
    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError, NotImplementedError):
            if not path.exists():
                _own_folder()
                held.enter_context(filelock.FileLock(f"{path}.lock", timeout=_LONGEST_WAIT))
        yield


def keep_on_disk(dispatcher: Any) -> None:
    """Make a function of numba's look here before it compiles, and store here what it compiles."""
    files = dispatcher._cache = _Files(dispatcher)
    build = dispatcher.compile

    @functools.wraps(build)
    def build_once(signature: Any) -> Any:
        with _alone(files.path(signature)):
            return build(signature)

    dispatcher.compile = build_once
