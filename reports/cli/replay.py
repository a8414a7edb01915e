"""`unigrad replay`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from reports import wording
from reports.cli import options, stress, terminal
from reports.players import player_of
from reports.wording import number

Json = dict[str, Any]


def replay(
    witness: Annotated[
        Path, Argument(metavar="WITNESS.json", help="A file that verify, stress or audit saved.")
    ],
    files: options.ClaimFiles = None,
    method: Annotated[
        str | None,
        Option(metavar="NAME", help="Another learner to play, or your own: file.py:factory."),
    ] = None,
    preset: Annotated[
        options.Preset | None, Option(help="Other constants to play with than the witness's.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Evaluate a saved witness again."""
    from unigrad.common.neighbours import hosting
    from unigrad.common.witness_files import read_witness

    with terminal.guarded(), hosting():
        content, chosen = read_witness(witness), preset.value if preset else None
        if content.get("kind") in ("stress", "audit") and files:
            raise ValueError(f"{witness} is a learner's witness. Leave out --file.")
        if content.get("kind") == "stress":
            outcome = _of_a_stress_test(content, method, chosen)
        elif content.get("kind") == "audit":
            outcome = _of_an_audit(witness, method, chosen)
        else:
            if preset and content.get("kind") == "claim":
                raise ValueError(f"{witness} is a claim's witness. Leave out --preset.")
            outcome = _of_a_claim(witness, files or [], method)
    if as_json:
        terminal.print_json(outcome)
    else:
        {"stress": stress.show, "audit": _show_audit, "claim": _show_claim}[outcome["kind"]](
            outcome
        )
        same = outcome["reproduced"]
        terminal.say("Reproduced: it ends as recorded." if same else "It does not end as recorded.")
        if outcome.get("worse") and outcome["regret"] is not None:
            then, now = (number(outcome[key], 5) for key in ("recorded", "regret"))
            terminal.say(f"It is worse: the regret was {then}, and is {now}.", "bold red")
    if not outcome["as_expected"]:
        raise typer.Exit(terminal.UNEXPECTED)


def _of_a_stress_test(content: Json, method: str | None, preset: str | None) -> Json:
    import adversaries
    from reports.studies.attacks import described

    found = adversaries.replay(content, method, preset)
    row = described(found)
    # Another learner, or one that its author has mended, may well do better.
    as_expected = not (stress.failed(row) or found.worse) and (found.reproduced or method or preset)
    compared = {"reproduced": found.reproduced, "worse": found.worse, "recorded": found.recorded}
    return {"kind": "stress", **row, **compared, "as_expected": bool(as_expected)}


def _of_an_audit(path: Path, method: str | None, preset: str | None) -> Json:
    from checks.audits.witnesses import replay

    found = replay(path, method, preset)
    # As for a claim: a user's learner is expected to be mended, and one of ours to stay as it is.
    as_expected = not found["violated"] if method or preset else found["reproduced"]
    return {"kind": "audit", **found, "as_expected": as_expected}


def _show_audit(outcome: Json) -> None:
    state = "violated" if outcome["violated"] else "not violated"
    terminal.say(f"{player_of(outcome)}, {outcome['guarantee']}: {state}", "bold")
    terminal.say(outcome["message"], indent=2)
    if "x" in outcome:
        points = zip(outcome["x"], outcome["regret"], strict=True)
        lines = [[number(x, 4), number(regret, 5)] for x, regret in points]
        terminal.table([f">{outcome['axis']}", ">Regret"], lines)


def _of_a_claim(path: Path, files: list[Path], method: str | None) -> Json:
    import checks
    from checks.engine.witness import claim_witness
    from checks.sweep.claims import locate

    content = claim_witness(path)
    if content.get("method") and not method:
        raise ValueError(f"{path} is a witness against {content['method']}. Name it with --method.")
    name = content["name"]
    known = locate([name] if method else [], files, method)
    claim = next((claim for claim, _ in known if claim.name == name), None)
    if claim is None:
        raise ValueError(f"{path} is a witness for {name!r}. Give that claim's file with --file.")
    again, expected = checks.replay(path, [claim]), claim.about.expected
    verdict = {"expected": expected, "as_expected": again.violated == (expected == "refuted")}
    return {"kind": "claim", "statement": claim.about.statement} | again.to_json() | verdict


def _show_claim(outcome: Json) -> None:
    state = "violated" if outcome["violated"] else "not violated"
    terminal.say(f"{outcome['name']}: {state} (expected: {outcome['expected']})", "bold")
    if outcome["statement"]:
        terminal.say(outcome["statement"], indent=2)
    for side, recorded in zip(("lhs", "rhs"), outcome["recorded"], strict=True):
        before = "" if recorded == outcome[side] else f" (recorded: {recorded})"
        terminal.say_whole(f"  {side} = {outcome[side]}{before}")
    terminal.say_whole(f"  witness = {wording.inputs(outcome['witness'])}")
