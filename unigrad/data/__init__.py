"""Data files as people save them, and the data sets that come with scikit-learn."""

from unigrad.data.bundled import BUNDLED
from unigrad.data.dataset import Dataset
from unigrad.data.errors import DataError
from unigrad.data.paper import paper_files
from unigrad.data.reading import read_data

__all__ = ["BUNDLED", "DataError", "Dataset", "paper_files", "read_data"]
