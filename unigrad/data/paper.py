"""Finding the paper's three data sets in a folder."""

import os
import re
from pathlib import Path

from unigrad.data.errors import problem

# The test and validation parts (svmguide1.t, ijcnn1.val) are other data, and do not match.
_ENDING = r"(\.(txt|svm|libsvm|csv|tsv))?(\.(gz|bz2|xz|zip))?"
PAPER_NAMES = {
    "svmguide1": "svmguide1" + _ENDING,
    "ijcnn1": "ijcnn1" + _ENDING,
    "skin": r"skin([_ +-]?(nonskin|segmentation))?" + _ENDING,
}


def paper_files(folder: str | os.PathLike[str]) -> dict[str, Path]:
    """Those of `svmguide1`, `ijcnn1` and `skin` that are in `folder`, packed or not.

    Of several copies the one with the shortest name is taken, so unpacked before packed.
    """
    try:
        files = [path for path in Path(folder).expanduser().iterdir() if path.is_file()]
    except OSError as error:
        cause = f"it is not a folder that can be read ({error.strerror})"
        raise problem(str(folder), cause, "Name the folder that holds the data files") from None
    files.sort(key=lambda path: (len(path.name), path.name))
    found: dict[str, Path] = {}
    for name, pattern in PAPER_NAMES.items():
        if copies := [path for path in files if re.fullmatch(pattern, path.name.lower())]:
            found[name] = copies[0]
    return found
