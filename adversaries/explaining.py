"""What a sequence does, in words and in a picture."""

import base64
import html
import io
import itertools
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.ndimage import uniform_filter1d

from adversaries.arena import Instance
from unigrad import best_fixed
from unigrad.arrays import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Course = dict[str, Any]

_SILENT, _STEADY, _ALTERNATING, _TURNING = range(4)
_MOST_PHASES = 4
_ALIKE = 0.7  # the least cosine of two directions that count as one
_MOST_DRAWN = 1000  # rounds


def in_words(signal: Array) -> str:
    """Such as "alternates for 380 rounds, then pushes one way for 20 rounds"."""
    sizes = np.linalg.norm(signal, axis=1)
    heard = sizes > max(0.02 * sizes.max(), 1e-12)
    units = signal / np.where(heard, sizes, np.inf)[:, None]
    # A round is of one kind with the next, or if that starts a new phase, with the one before.
    cosines = np.einsum("tk,tk->t", units[:-1], units[1:])
    ahead, behind = np.append(cosines, np.nan), np.insert(cosines, 0, np.nan)
    steady = (ahead > _ALIKE) | (behind > _ALIKE) | (len(signal) == 1)
    alternating = (ahead < -_ALIKE) | (behind < -_ALIKE)
    kinds = np.select([~heard, steady, alternating], [_SILENT, _STEADY, _ALTERNATING], _TURNING)
    for window in (3**k for k in itertools.count()):
        shares = uniform_filter1d(np.eye(4)[kinds], window, axis=0, mode="reflect")
        usual = shares.argmax(axis=1)
        starts = np.flatnonzero(np.diff(usual)) + 1
        shortest = np.diff([0, *starts, len(signal)]).min()
        if (len(starts) < _MOST_PHASES and 100 * shortest >= len(signal)) or window > len(signal):
            break
    phrases, last_push = [], None
    for rounds in np.split(np.arange(len(signal)), starts[: _MOST_PHASES - 1]):
        kind = int(np.bincount(kinds[rounds]).argmax())
        mostly = "mostly " * bool(np.mean(kinds[rounds] == kind) < 0.9)
        turns = np.flatnonzero(behind[rounds][1:] <= _ALIKE) + 1
        few = kind == _STEADY and not mostly and len(turns) < 3
        for part in np.split(rounds, turns) if few else [rounds]:
            deed = _deed(kind, units[part][heard[part]], last_push)
            last_push = units[part].mean(axis=0) if deed.startswith("pushes") else last_push
            faintly = " faintly" * bool(kind != _SILENT and sizes[part].mean() < 0.3 * sizes.max())
            phrases.append(
                f"{mostly}{deed}{faintly} for {len(part):,} round{'s' * (len(part) > 1)}"
            )
    return ", then ".join(phrases)


def _deed(kind: int, units: Array, last_push: Array | None) -> str:
    if kind in (_SILENT, _ALTERNATING):
        return "is silent" if kind == _SILENT else "alternates"
    cosines, mean = np.einsum("tk,tk->t", units[:-1], units[1:]), units.mean(axis=0)
    if kind == _TURNING:
        angles = np.degrees(np.arccos(np.clip(cosines, -1, 1)))
        even = len(angles) > 1 and angles.std() < 10
        return f"turns by about {angles.mean():.0f}° a round" if even else "jumps about"
    if np.linalg.norm(mean) < 0.9:
        switches = int(np.sum(cosines <= _ALIKE))
        return f"changes direction {switches:,} times" if switches > 1 else "turns slowly"
    if last_push is None:
        return "pushes one way"
    cosine = mean @ last_push / np.linalg.norm(mean) / np.linalg.norm(last_push)
    way = "the same" if cosine > _ALIKE else "the opposite" if cosine < -_ALIKE else "another"
    return f"pushes {way} way"


def course_of(instance: Instance, decisions: Array | None) -> Course:
    """As JSON, what is drawn: at most two coordinates, those whose gradients are largest."""
    losses, domain = instance.losses, instance.domain
    # An odd stride shows both halves of an alternation.
    shown = np.arange(0, len(losses), (len(losses) // _MOST_DRAWN) // 2 * 2 + 1)
    gradients = losses.gradients(domain.centre if decisions is None else decisions)
    axes = np.sort(np.argsort(-np.abs(gradients).sum(axis=0), kind="stable")[:2])
    course = {"rounds": shown + 1, "axes": axes + 1, "gradient": gradients[shown][:, axes].T}
    if decisions is not None:
        excess = losses.values(decisions) - losses.values(best_fixed(losses, domain).point)
        course["decision"] = decisions[shown][:, axes].T
        course["regret so far"] = np.cumsum(excess)[None, shown]
    return {name: values.tolist() for name, values in course.items()}


def draw(course: Course) -> "Figure":
    from matplotlib.figure import Figure

    names = [name for name in ("gradient", "decision", "regret so far") if name in course]
    figure = Figure((7, 0.6 + 1.3 * len(names)), layout="constrained")
    panels = figure.subplots(len(names), sharex=True, squeeze=False)[:, 0]
    size = 4 if len(course["rounds"]) < 150 else 2
    for axes, name in zip(panels, names, strict=True):
        axes.set_ylabel(name)
        if name == "regret so far":
            axes.plot(course["rounds"], course[name][0], color="black")
            continue
        looks = ({"color": "#004488", "marker": "o"}, {"color": "#DDAA33", "marker": "x"})
        for values, axis, look in zip(course[name], course["axes"], looks, strict=False):
            axes.plot(course["rounds"], values, ls="", ms=size, label=f"coordinate {axis}", **look)  # type: ignore[arg-type]
    panels[-1].set_xlabel("round")
    figure.legend(handles=panels[0].lines, loc="outside upper center", ncols=2, frameon=False)
    return figure


class Explained:
    """For the result of a search, which has a signal, an instance, and perhaps decisions."""

    @property
    def story(self: Any) -> str:
        """What the sequence does, in a sentence."""
        return f"The sequence {in_words(self.signal)}."

    def plot(self: Any) -> "Figure":
        """The gradients, and unless the learner broke, its decisions and its regret so far."""
        return draw(course_of(self.instance, self.decisions))

    def _repr_html_(self: Any) -> str:
        self.plot().savefig(file := io.BytesIO(), format="png")
        outcome = self.finding or f"The regret is {self.regret:.5g}."
        source = f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
        return f'<p>{html.escape(f"{outcome} {self.story}")}</p><img src="{source}">'
