"""`save` and `load`. A file is an .npz archive of a JSON header and the named arrays.

The part for estimators is imported only when it is needed, since it brings scikit-learn.
"""

import io
import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from unigrad.files import write_atomically
from unigrad.learner import Learner
from unigrad.limits import MemoryLimitError
from unigrad.storage import learners, migration

FORMAT = 2


def save(learner: Any, path: str | os.PathLike[str]) -> None:
    """Write `learner`, which is from `make` or one of our estimators, to exactly this `path`.

    A crash leaves the old file or the new one.
    """
    if isinstance(learner, Learner):
        header, arrays = learners.described(learner)
    else:
        from unigrad.storage import estimators

        header, arrays = estimators.described(learner)
    text, buffer = json.dumps({"format": FORMAT} | header), io.BytesIO()
    np.savez(buffer, header=np.array(text), **arrays)
    write_atomically(path, buffer.getvalue())


def load(path: str | os.PathLike[str]) -> Any:
    """The learner or estimator that `save` wrote to `path`. It continues bit for bit.

    It also opens their pickles, from any release, and runs no code of the file's.
    """
    content = Path(path).read_bytes()
    try:
        if not content.startswith(b"PK"):
            return migration.unpickled(content)
        with np.load(io.BytesIO(content), allow_pickle=False) as stored:
            header = json.loads(str(stored["header"]))
            if header["format"] <= FORMAT:
                return _rebuilt(header, stored)
    except migration.ForeignClassError as error:
        raise ValueError(f"{path} {error}") from None
    except MemoryLimitError:
        raise
    except Exception as error:  # damaged bytes can raise nearly anything
        raise ValueError(
            f"{path} is not a whole saved learner or estimator; it may be cut short, or another "
            f"kind of file ({error})."
        ) from None
    raise ValueError(
        f"{path} has format {header['format']}, and this version of unigrad reads up to "
        f"{FORMAT}. Upgrade unigrad."
    )


def _rebuilt(header: dict[str, Any], arrays: Any) -> Any:
    if header["kind"] == "learner":
        return learners.rebuilt(migration.with_preset(header), arrays)
    from unigrad.storage import estimators

    return estimators.rebuilt(header, arrays)
