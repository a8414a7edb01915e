"""Runs a user's Python file, of claims or of a learner."""

import hashlib
import sys
import traceback
from pathlib import Path
from types import ModuleType


def run_file(path: Path) -> ModuleType:
    """The file as a module. Raises OSError if it cannot be read, and ValueError if it fails."""
    source, place = path.read_bytes(), path.resolve()
    module = ModuleType(f"_user_{hashlib.sha256(bytes(place)).hexdigest()[:16]}")
    module.__file__ = str(place)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    sys.path.insert(0, str(place.parent))  # as for a script, which may import its neighbours
    try:
        # Compiled from the source each time: cached bytecode can miss a quick edit.
        exec(compile(source, place, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(place)]
        where = f"{path}, line {lines[-1]}" if lines else path
        raise ValueError(f"Cannot load {where}: {type(error).__name__}: {error}") from error
    finally:
        sys.path.remove(str(place.parent))
    return module
