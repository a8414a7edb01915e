"""The LaTeX tables, as pdflatex sets them."""

import shutil
import subprocess

import pytest

from reports.page.blocks import ResultTable
from reports.page.tables import to_latex
from reports.sections import sections_of

AWKWARD = [
    '[1] *a_b^c ~ #1 & 5% $x$ {y} \\input{z} <a|b> "q" !` ^^M',
    "*two\n\nlines\tand\x00more",
    "Größe été e\u0301 Dvořák ę Việt",
    "数据 данные 🙂 \u200b\u2028\udce9",
    "λ Ω ς x²₁ ≲ V̄_T",
]


def typeset(tables, folder):
    """The text of the PDF, with a page for each table."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("there is no pdflatex or no pdftotext on PATH")
    body = "\n\\newpage\\noindent\n".join(tables)
    head = r"\documentclass{article}\usepackage{booktabs}\tracinglostchars=3\begin{document}"
    (folder / "all.tex").write_text(f"{head}\n{body}\\end{{document}}\n", "ascii")
    words = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "all"]
    done = subprocess.run(words, cwd=folder, capture_output=True, encoding="latin-1")
    assert done.returncode == 0, done.stdout[-2000:]
    return subprocess.check_output(["pdftotext", "all.pdf", "-"], cwd=folder, encoding="utf-8")


def awkward_table():
    return to_latex(ResultTable("t", "", [{"数 &": name, "n": 1} for name in AWKWARD]))


def test_every_table_of_a_report_compiles(stored, tmp_path):
    blocks = [block for section in sections_of(stored) for block in section.blocks]
    tables = [to_latex(block) for block in blocks if isinstance(block, ResultTable)]
    assert len(tables) > 10 and not any("U+" in table for table in tables)
    assert typeset(tables, tmp_path).count("\f") >= len(tables)


def test_awkward_names_compile_and_stay_text(tmp_path):
    text = typeset([awkward_table()], tmp_path)
    assert all(part in text for part in ("#1 & 5% $x$", "input{z}", "two lines", "U+6570"))


def test_awkward_names_need_no_font_or_input_encoding():
    table = awkward_table()
    assert table.isascii() and table.count(r"\\" + "\n") == len(AWKWARD) + 1
    assert r"Gr\"{o}\ss{}e \'{e}t\'{e} \'{e}" in table
    assert r"x\textsuperscript{2}\textsubscript{1}" in table
