"""The paper's first experiment: every data set with every loss."""

from collections.abc import Iterator

from checks.sweep import Case
from reports.players import UNIGRAD
from reports.studies.contenders import learner_for
from reports.studies.plan import Json, Plan, case
from reports.studies.playing import repeated
from unigrad.data.reading import read_once
from unigrad.experiments import PAPER_LOSSES, on_data

_PLAYERS = (*UNIGRAD, "correct++ (practical)", "bregman++ (practical)", "anytime")
_RIVALS = ("usc", "maler", "metagrad")


def cases(plan: Plan) -> Iterator[Case]:
    players = [*_PLAYERS, *_RIVALS, *(("minimax", "conference") if plan.sizes.every_method else ())]
    for name, source in plan.data.items():
        for loss in PAPER_LOSSES:
            sizes = {"rounds": plan.sizes.data_rounds, "seeds": plan.seeds}
            yield case(
                on_one_problem, name=name, source=source, loss=loss, players=players, **sizes
            )


def on_one_problem(
    name: str, source: str, loss: str, players: list[str], rounds: int, seeds: list[int]
) -> Json:
    """Each run draws its own rows. The specialists join the players."""
    data = read_once(source)
    problems = [on_data(*data.stream(rounds, seed=seed), loss) for seed in seeds]
    specialist = problems[0].specialist
    newton = ["oons"] if loss == "logistic" else []
    facts = {"data": name, "loss": loss, "smooth": problems[0].smooth, "specialist": specialist}
    facts |= dict(zip(("rows", "features"), data.features.shape, strict=True))
    return facts | repeated([specialist, *newton, *players], problems, learner_for)
