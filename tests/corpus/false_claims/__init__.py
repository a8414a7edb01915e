"""Random claims that are false only far from the origin. None may be proved.

`rules.txt` lists everyday Python, `grammar.py` composes programs from it, and `claims.py` makes a
false claim and a true twin of each. This file asks the engine about them.
"""

from pathlib import Path

from checks import Verdict, load_claims, verify
from checks.engine.judge import quietly
from checks.engine.proofs.attempts import proof_verdict
from checks.engine.search.ledger import Ledger
from tests.corpus.false_claims.claims import cases

__all__ = ["ask", "cases"]


def ask(source: str, near: list[dict], file: Path, whole: bool = False) -> tuple[Verdict, str]:
    """The verdict on a claim, which is written to `file`, and its message.

    Unless `whole`, the search sees only the `near` inputs. A wider one would refute many claims
    before the provers saw them, and so hide their faults.
    """
    file.write_text(source, "utf-8")
    [claim] = load_claims(file)
    if whole:
        result = verify(claim)
        return result.verdict, result.message
    settings = {"seed": 0, "effort": "quick", "data": None}
    ledger = Ledger(claim, settings, budget=1000)
    with quietly():
        for values in near:
            ledger.examine(claim.space.check(values, settings))
        if ledger.closest is None:
            return Verdict.INCONCLUSIVE, f"No case near the origin holds: {dict(ledger.counts)}."
        return proof_verdict(ledger)
