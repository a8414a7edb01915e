import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

from unigrad import limits
from unigrad.data import DataError


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(content):
    buffer, member = io.BytesIO(), tarfile.TarInfo("table")
    member.size = len(content)
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


PACKERS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda content: zipped({"a/t": content, "__MACOSX/a/._t": "?", "README.md": "Hello"}),
    "tar.gz": tarred,
}


@pytest.mark.parametrize("kind", PACKERS)
def test_an_archive_is_known_by_its_content(read, clean_csv, is_clean, kind):
    assert is_clean(read(PACKERS[kind](clean_csv.encode())))


@pytest.mark.parametrize("kind", PACKERS)
def test_a_truncated_archive_is_refused(read, clean_csv, kind):
    with pytest.raises(DataError, match="truncated or damaged"):
        read(PACKERS[kind](clean_csv.encode())[:-20])


@pytest.mark.parametrize("kind", PACKERS)
def test_the_limit_is_on_the_unpacked_size(read, clean_csv, monkeypatch, kind):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**14)
    with pytest.raises(DataError, match="over the limit of 16 KiB"):
        read(PACKERS[kind](clean_csv.encode() * 100))


def test_an_archive_longer_than_one_chunk_is_read_whole(read, clean_csv, is_clean, monkeypatch):
    monkeypatch.setattr("unigrad.data.content.archives._CHUNK", 50)
    assert is_clean(read(gzip.compress(clean_csv.encode())))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "mac-roman"])
def test_any_usual_encoding_reads_the_same(read, clean_csv, is_clean, encoding):
    assert is_clean(read(clean_csv.replace("width", "Größe").encode(encoding)))


@pytest.mark.parametrize("encoding", ["utf-16-be", "utf-16-le", "utf-32", "utf-32-be"])
def test_a_rare_encoding_has_to_be_given(read, clean_csv, is_clean, encoding):
    with pytest.raises(DataError, match="--encoding"):
        read(clean_csv.encode(encoding))
    assert is_clean(read(clean_csv.encode(encoding), encoding=encoding))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("word", ["é", "±", "€5", "µg/m³", "§", "½", "São Paulo", "“a”"])
def test_words_keep_their_spelling_however_little_they_look_like_prose(read, encoding, word):
    content = "".join(f"{n / 4},{word if n % 2 else 'b'}\r\n" for n in range(12))
    data = read(content.encode(encoding))
    assert set(data.labels) == {word, "b"}
    assert ("Windows-1252" in " ".join(data.notes)) == (encoding == "cp1252")


@pytest.mark.parametrize("encoding", ["mac-roman", "cp850"])
@pytest.mark.parametrize("kinds", [3, 40])
def test_numbers_in_another_code_page_are_not_lost_or_taken_for_categories(read, encoding, kinds):
    rows = "".join(f"{n % kinds + 1}\xa0200;{n % 7};{n % 2}\n" for n in range(40))
    content = f"a;b;label\n{rows}".encode(encoding)
    with pytest.raises(DataError, match="--encoding"):
        read(content)
    assert read(content, encoding=encoding).features[:2, 0].tolist() == [1200, 2200]


def test_a_minus_sign_in_a_label_keeps_its_meaning(read):
    content = "".join(f"{n / 4};{'−' * (n % 2)}1\n" for n in range(12))
    assert read(content).signs.tolist() == [1, -1] * 6
    with pytest.raises(DataError, match="--encoding mac_roman"):
        read(content.replace("−", "–").encode("mac-roman"))


@pytest.mark.parametrize(("encoding", "mark"), [("cp1252", "º"), ("utf-8", "级"), ("utf-8", "è")])
def test_a_digit_beside_a_letter_may_be_a_category(read, encoding, mark):
    rows = "".join(f"{n % 3}{mark};{n % 2}\n" for n in range(12))
    assert read(f"a;label\n{rows}".encode(encoding)).features.shape == (12, 3)


def test_a_code_page_can_be_given(read):
    content = "a,b\n1,да\n2,нет\n".encode("cp1251")
    assert read(content, encoding="cp1251").labels.tolist() == ["да", "нет"]
    with pytest.raises(DataError, match="line 2: it is not valid utf-8"):
        read(content, encoding="utf-8")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (bytes(range(128)), "binary"),
        (zipped({"train.csv": "1", "test.csv": "2"}), r"2 files \(train.csv, test.csv\)"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "Save the table as CSV"),
    ],
    ids=["empty", "binary", "two tables", "document"],
)
def test_what_is_not_one_table_is_refused(read, content, message):
    with pytest.raises(DataError, match=message):
        read(content)


@pytest.mark.parametrize("name", ["license_renewals.csv", "readme_scores.txt", "licence.csv"])
def test_a_data_file_may_be_named_like_a_notice(read, clean_csv, is_clean, name):
    assert is_clean(read(zipped({name: clean_csv, "LICENSE": "MIT", "README.md": "Hello"})))


def test_a_notice_is_not_taken_for_a_second_table(read, clean_csv, is_clean):
    assert is_clean(read(zipped({"t.csv": clean_csv, "LICENSE-MIT": "", "readme_first.txt": ""})))
    assert is_clean(read(zipped({"notices.csv": clean_csv, "COPYING": "", "NOTICE.txt": ""})))
    with pytest.raises(DataError, match="2 files"):
        read(zipped({"t.csv": clean_csv, "license_renewals.csv": clean_csv}))
