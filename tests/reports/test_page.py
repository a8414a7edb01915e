import csv
import io
import json
import re
import shutil
from pathlib import Path

import pytest

from checks.paper import STATEMENTS
from reports.page import pictures, tables
from reports.page.blocks import ResultTable
from reports.studies import STUDIES

pytestmark = pytest.mark.slow

NAME = "=1+<b>_x$&{%}\\[red]$"


def test_stored_results_redraw_with_every_file(redrawn, stored):
    page = (redrawn / "index.html").read_text(encoding="utf-8")
    assert set(STUDIES) - set(stored["parts"]) == {"audit"}  # the stored file is older than it
    assert all(f'<section id="{name}">' in page for name in STUDIES if name != "audit")
    linked = re.findall(r'href="([^"#:]+)"', page)
    assert sum(name.endswith(".csv") for name in linked) == page.count("<table>")
    assert sum(name.endswith(".pdf") for name in linked) == page.count("<figure ")
    assert all((redrawn / name).stat().st_size for name in linked)
    assert "LIBSVM data page" in page


def test_the_summary_is_small_and_whole(redrawn):
    folder = redrawn / "summary"
    text = (folder / "README.md").read_text(encoding="utf-8")
    assert set(re.findall(r"\]\((.*?\.png)\)", text)) == {
        path.name for path in folder.glob("*.png")
    }
    assert "Criterion" in text
    assert 100_000 < sum(path.stat().st_size for path in folder.iterdir()) < 2_000_000


def test_nothing_written_names_a_folder_of_this_machine(redrawn):
    written = b"".join(path.read_bytes() for path in redrawn.rglob("*.*"))
    assert bytes(redrawn) not in written
    assert bytes(Path(tables.__file__).parents[1]) not in written


def test_every_formula_of_the_paper_can_be_set():
    from checks.paper import CLAIMS

    assert [
        c.name for c in CLAIMS if c.about.latex and not pictures.formula_address(c.about.latex)
    ] == []


@pytest.mark.parametrize("width", [1280, 390])
def test_the_page_in_a_browser(redrawn, width):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("there is no chromium on PATH")
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    address, errors, requests = (redrawn / "index.html").as_uri(), [], []
    with playwright.sync_playwright() as driver:
        # Playwright itself turns off the browser's own traffic, and its sandbox.
        browser = driver.chromium.launch(
            executable_path=chromium, args=["--disable-gpu", "--disable-quic"]
        )
        page = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", errors.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
        broken = page.evaluate("[...document.images].filter(i => !i.naturalWidth).map(i => i.alt)")
        figures = page.evaluate("[...document.querySelectorAll('figure:has(img)')].map(f => f.id)")
        formulas = page.locator(".formula img").count()
        overflow = page.evaluate("document.documentElement.scrollWidth") - width
        browser.close()
    assert (errors, broken) == ([], [])
    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert sorted(figures) == sorted(path.stem for path in (redrawn / "figures").glob("*.svg"))
    assert formulas >= 33
    assert overflow <= 0


def test_a_data_files_name_stays_text(unigrad, examples):
    shutil.copy(examples / "clean.csv", f"{NAME}.csv")
    assert NAME in unigrad("run", f"{NAME}.csv", "--rounds", 20, "--out", "page").stdout
    page = Path("page/index.html").read_text(encoding="utf-8")
    assert "<b>" not in page and "=1+&lt;b&gt;_x$&amp;" in page
    with open("page/run-results.csv", encoding="utf-8") as file:
        assert next(csv.DictReader(file))["Data"] == f"'{NAME}"
    latex = Path("page/latex/run-results.tex").read_text(encoding="utf-8")
    assert r"=1+$<$b$>$\_x\$\&\{\%\}\textbackslash{}{[}red{]}\$" in latex


def test_a_claims_words_stay_text(unigrad):
    Path("mine.py").write_text(
        "from checks import About, Inequality, Real, claim\n"
        "about = About(statement='<i>x_t</i>', latex='\\\\frac{<u>', note='<s>')\n"
        "mine = claim('<b>', about, x=Real(0, 2))(lambda x: Inequality(x, 1))\n"
    )
    unigrad("verify", "--file", "mine.py", "--out", "page", status=1)
    page = Path("page/index.html").read_text(encoding="utf-8")
    assert not re.search("<[bius]>", page)
    assert "&lt;i&gt;x<sub>t</sub>&lt;/i&gt;" in page


def test_csv_keeps_numbers_and_disarms_formulas():
    texts = ["=A1", "+1", "-1", "@x", " =A1", "plain, quoted"]
    table = ResultTable("t", "", [{"name": text, "value": -0.123456789} for text in texts])
    rows = list(csv.DictReader(io.StringIO(tables.to_csv(table))))
    assert [row["name"] for row in rows] == [f"'{text}" for text in texts[:-1]] + texts[-1:]
    assert {row["value"] for row in rows} == {"-0.123456789"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda results: json.dumps(results)[:500], "truncated"),
        (lambda results: json.dumps(results | {"format": 2}), "Upgrade unigrad"),
        (lambda results: json.dumps({"accuracy": 0.9}), "not the results of a unigrad report"),
        (lambda results: json.dumps(results | {"parts": {"games": {}}}), "damaged"),
    ],
)
def test_bad_results_get_a_clear_error(unigrad, stored, change, message):
    Path("results.json").write_text(change(stored))
    assert message in unigrad.refusal("report", "--redraw", "--out", ".")
    assert [path.name for path in Path().iterdir()] == ["results.json"]


@pytest.mark.parametrize("name", ["index.html", "results.json", "run-results.csv", "README.md"])
def test_other_peoples_files_are_not_replaced(unigrad, name):
    Path(name).write_text("mine")
    assert name in unigrad.refusal("report", "--out", ".", "--summary", ".")
    assert Path(name).read_text() == "mine"


def test_the_latest_summary_opens_with_the_theorems_and_names_only_its_own_files():
    latest = Path(__file__).parents[2] / "reports" / "latest"
    text = (latest / "README.md").read_text("utf-8")
    named = set(re.findall(r"[\w-]+\.(?:png|json|csv|html|pdf|svg|tex)\b", text))
    assert named == {path.name for path in latest.iterdir()} - {"README.md"}
    results = [entry.number for entry in STATEMENTS.values() if "Lemma" not in entry.number]
    assert re.findall(r"^\| (.*?) \|", text, re.M)[1:13] == results
