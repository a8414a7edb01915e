import re
from collections import Counter
from pathlib import Path

import pytest

from checks.paper import CLAIMS, STATEMENTS
from checks.paper.statements import GRADES, erratum_of, repair_of
from checks.paper.steps import requirements
from reports.sections.verdicts import section
from reports.studies.verdicts import about
from tests.corpus.proving import provers_alone

ERRATA = (Path(__file__).parents[3] / "docs/paper/errata.md").read_text(encoding="utf-8")
NAMES = [claim.name for claim in CLAIMS]
FALSE = [claim.name for claim in CLAIMS if claim.about.expected == "refuted"]


def test_the_33_statements_are_numbered_as_in_the_paper():
    assert len(set(NAMES)) == len(NAMES)
    seen = Counter()
    for label, statement in STATEMENTS.items():
        kind, number = statement.number.split()
        seen[kind] += 1
        assert int(number) == seen[kind]
        assert label in NAMES
        assert set(statement.rests_on) <= set(STATEMENTS)
    assert seen == {"Lemma": 21, "Theorem": 8, "Proposition": 2, "Corollary": 2}


@pytest.mark.parametrize("label", STATEMENTS)
def test_each_statement_has_a_case_that_can_fail(label):
    under = [claim for claim in CLAIMS if claim.name.split("/")[0] == label]
    assert any(claim.about.expected != "vacuous" for claim in under)


@pytest.mark.parametrize("name", FALSE)
def test_each_false_claim_is_repaired_and_in_the_errata(name):
    assert repair_of(name) in NAMES and repair_of(name) not in FALSE
    assert f"`{erratum_of(name)}`" in ERRATA


def test_the_manual_grades_each_erratum_as_the_code_does():
    table = ERRATA.partition("\n## Grades")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| (.+?) \| (.+) \|$", table, re.M)
    assert {name: grade for grade, row in rows for name in re.findall("`(.+?)`", row)} == GRADES
    assert set(GRADES) <= set(FALSE)
    # Only a case of a theorem may take its grade from above. A step needs its own.
    steps = {claim.name for claim in CLAIMS if claim.about.kind not in ("bound", "rate")}
    assert steps.intersection(FALSE) == set(GRADES)


def test_the_report_grades_each_erratum_as_the_code_does():
    def row(claim):
        sides = {"lhs": 2.0, "rhs": 1.0, "confirmed": "ball", "tightness": 2.0, "cases": 1}
        return about(claim) | sides | {"verdict": claim.about.expected, "as_expected": True}

    made = section({"claims": [row(claim) for claim in CLAIMS]})
    (table,) = [b for b in made.blocks if getattr(b, "name", "") == "verdicts-errata"]
    assert {row["Claim"]: row["Grade"] for row in table.rows} == {
        name: GRADES[erratum_of(name)] for name in FALSE
    }
    assert all(row["Repair"] != "–" for row in table.rows)
    serious = "Theorem 1, Theorem 3, Corollary 1, Theorem 5, Theorem 7, Lemma 8"
    assert f"False through a slip in an update rule: {serious}." in made.headline


@pytest.mark.slow
@pytest.mark.parametrize("false", [c for c in requirements.VARIANTS if c.about.examples], ids=str)
def test_no_requirement_that_has_a_witness_is_proved(false):
    assert not provers_alone(false).proof
