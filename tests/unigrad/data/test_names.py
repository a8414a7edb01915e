import os
import subprocess
import sys

import numpy as np
import pytest

from unigrad.data import BUNDLED, DataError, paper_files, read_data

SIZES = {
    "breast-cancer": (569, 30, 357),
    "wine": (178, 13, 71),
    "digits": (1797, 64, 896),
    "iris": (150, 4, 50),
}


@pytest.mark.parametrize("name", [name for name in BUNDLED if name != "diabetes"])
def test_bundled_data_have_two_classes(name):
    data = read_data(name)
    assert (*data.features.shape, (data.signs > 0).sum()) == SIZES[name]


def test_diabetes_is_for_regression():
    assert read_data("diabetes", classes=False).labels.max() == 346
    with pytest.raises(DataError, match="regression"):
        read_data("diabetes")


def test_a_file_wins_over_a_name(tmp_path, monkeypatch, clean_csv, is_clean):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "iris").write_text(clean_csv)
    assert is_clean(read_data("iris"))


def test_the_papers_files_are_found_under_their_download_names(
    tmp_path, monkeypatch, clean_svm, is_clean
):
    for name in ["svmguide1.t", "svmguide1.txt", "ijcnn1.t.bz2", "Skin_NonSkin.txt"]:
        (tmp_path / name).write_text(clean_svm)
    found = {"svmguide1": tmp_path / "svmguide1.txt", "skin": tmp_path / "Skin_NonSkin.txt"}
    assert paper_files(tmp_path) == found
    monkeypatch.setenv("UNIGRAD_DATA", str(tmp_path))
    assert is_clean(read_data("skin"))
    with pytest.raises(DataError, match="Download it"):
        read_data("ijcnn1")


def test_a_path_that_is_no_file_is_refused(tmp_path):
    with pytest.raises(DataError, match=r"no such file.*breast-cancer"):
        read_data(tmp_path / "missing.csv")
    with pytest.raises(DataError, match="is a folder"):
        read_data(tmp_path)
    with pytest.raises(DataError, match="not a folder"):
        paper_files(tmp_path / "missing")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["svmguide1", "ijcnn1", "skin"])
def test_the_papers_data_agree_with_another_reader(name):
    folder = os.environ.get("UNIGRAD_DATA")
    path = paper_files(folder).get(name) if folder else None
    if path is None:
        pytest.skip(f"set UNIGRAD_DATA to a folder that holds {name}")
    from sklearn.datasets import load_svmlight_file

    data = read_data(name)
    if any("LIBSVM" in note for note in data.notes):
        features, labels = load_svmlight_file(str(path))
        expected = np.column_stack([features.toarray(), labels])
    else:
        expected = np.loadtxt(path)
    assert np.array_equal(np.column_stack([data.features, data.labels]), expected)


def test_importing_loads_no_heavy_library():
    script = "import sys, unigrad.data; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"pandas", "sklearn", "cvxpy", "sympy", "matplotlib"} & set(loaded)
