"""cvc5 is asked what Z3 has settled. It must confirm each answer, or run out of time."""

import collections
import subprocess
import sys
from pathlib import Path

import pytest

from checks import library
from checks.engine.judge import quietly
from checks.engine.proofs import derivation
from checks.engine.proofs.account import made_from
from checks.engine.proofs.kernel.oracle import LINEAR, POLYNOMIAL, Question
from tests.corpus import classical
from tests.corpus.textbook_lemmas import LEMMAS

pytestmark = pytest.mark.slow

CLAIMS = [
    *(
        make(1)
        for name, make in LEMMAS.items()
        if name not in ("online-gradient-descent", "binary-pinsker")
    ),
    *(library.abel, library.det1, library.hoeffding, classical.ogd_round, classical.kt_duality),
]


def second_opinion(text):
    """In a process of its own, since cvc5 does not always keep to its limit on time."""
    command = [sys.executable, Path(__file__).with_name("ask_cvc5.py")]
    try:
        return subprocess.check_output(command, input=text, text=True, timeout=6)
    except subprocess.TimeoutExpired:
        return "unknown"


@pytest.fixture(scope="module")
def questions():
    found = {}
    for claim in CLAIMS:
        with quietly():
            cases = derivation.derive(claim, derivation.middle_case(claim), "quick").cases
        for theorem in made_from([theorem for case in cases for theorem in case.checked]):
            if theorem.source in (LINEAR, POLYNOMIAL):
                question = Question(theorem.premises, theorem.source == LINEAR)
                found[question.text(question.clauses)] = question
    return found


def test_cvc5_confirms_what_z3_has_settled(questions, tmp_path):
    for number, text in enumerate(questions):
        (tmp_path / f"{number}.smt2").write_text(text, "utf-8")
    answers = collections.Counter(second_opinion(p.read_text("utf-8")) for p in tmp_path.iterdir())
    print(answers)
    assert not answers["sat"] and answers["unsat"] > 0.9 * len(questions) > 50


def test_cvc5_sees_when_a_question_lacks_a_clause(questions):
    short = [
        question
        for question in questions.values()
        if question.linear and len(question.clauses) == 2
    ]
    assert "sat" in {second_opinion(question.text(question.clauses[1:])) for question in short[:10]}
