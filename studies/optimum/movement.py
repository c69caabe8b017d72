"""Says how the best policy moves along each parameter of a sweep, and where it only seems to."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...models.numbers import Indices
from ..analysis.findings import Findings
from ..phrases import JsonRow, listed
from ..wording import Wording

#: Two best values differ if they are this many standard errors apart, and by at least this share.
_CLEARLY, _SLIGHT = 3.0, 0.02
_MOST_SENTENCES, _MOST_CHANGES = 8, 4


class _Course(NamedTuple):
    """How one variable's best value goes along one line of the sweep. A `trend` of "" is no clear change."""

    trend: str
    text: str


def how_optima_move(findings: Findings, variables: list[str]) -> list[str]:
    words = findings.evaluator.wording
    sentences = []
    for swept, lines in _lines(findings):
        still = []
        for name in variables:
            courses = [_course(words, line, swept, name) for line in lines]
            moving = [course for course in courses if course.trend]
            if not moving and len(variables) > 3:
                still.append(words.name(name))
                continue
            typical = (moving or courses)[len(moving or courses) // 2]
            text = f"{_lead(words, lines[courses.index(typical)], swept)}, the best {words.name(name)} {typical.text}"
            if len(lines) > 1:
                others = [other for other in findings.study.vary if other != swept]
                text += f", at {words.policy(lines[courses.index(typical)][0]['parameters'], others)}. "
                alike = len({course.trend for course in courses}) == 1
                text += f"It does {'likewise' if alike else 'not always do so'} at the other points"
            sentences.append(f"{text}.")
        if still:
            sentences.append(f"{_lead(words, lines[0], swept)}, no clear change shows in the best {listed(still)}.")
    if len(sentences) > _MOST_SENTENCES:
        sentences[_MOST_SENTENCES:] = ["The table shows how the other best values move."]
    return sentences


def _lines(findings: Findings) -> Iterator[tuple[str, list[list[JsonRow]]]]:
    """For each swept parameter, its lines of rows with a feasible optimum."""
    axes = findings.details["axes"]
    rows = findings.rows
    sizes = [axis["size"] for axis in axes]
    places = np.arange(len(rows))
    for index, axis in enumerate(axes):
        if findings.details["design"] == "grid":
            along: Indices = np.moveaxis(places.reshape(sizes), index, -1).reshape(-1, sizes[index])
        else:
            along = np.split(places, np.cumsum(sizes))[index][None]
        lines = [[row for row in map(rows.row, line.tolist()) if row.get("feasible")] for line in along]
        if not findings.study.vary[axis["name"]].options:
            lines = [sorted(line, key=lambda row: row["parameters"].get(axis["name"], np.inf)) for line in lines]
        if lines := [line for line in lines if len(line) > 1]:
            yield axis["name"], lines


def _lead(words: Wording, line: list[JsonRow], swept: str) -> str:
    first, last = (words.parameter(swept, line[end]["parameters"].get(swept, "never")) for end in (0, -1))
    return f"As {words.name(swept)} goes from {first} to {last}"


def _course(words: Wording, line: list[JsonRow], swept: str, name: str) -> _Course:
    found = [row["parameters"].get(name) for row in line]
    if all(value == found[0] for value in found):
        return _Course("", f"stays at {words.parameter(name, found[0])}")
    if not all(isinstance(value, int | float) for value in found):
        changes = [
            f"{words.parameter(name, found[i])} from {words.policy(line[i]['parameters'], [swept])}"
            for i in range(1, len(found))
            if found[i] != found[i - 1]
        ]
        return _Course("changes", f"is {words.parameter(name, found[0])}, then {listed(changes, _MOST_CHANGES)}")
    values = np.array(found, dtype=float)
    errors = np.array([row.get("best_errors", {}).get(name, 0.0) for row in line])

    def figure(index: int) -> str:
        return words.quantity(f"${name}", values[index], errors[index])

    # Entry [i, j] is about the change from an earlier point i to a later one j.
    change = np.triu(values - values[:, None])
    noise = _CLEARLY * np.hypot(errors, errors[:, None])
    clear = np.abs(change) > np.maximum(noise, _SLIGHT * np.abs(values))
    rises = (clear & (change > 0)).any()
    falls = (clear & (change < 0)).any()
    extremes = f"between {figure(int(values.argmin()))} and {figure(int(values.argmax()))}"
    if rises and falls:
        return _Course("turns", f"moves both up and down, {extremes}")
    if rises or falls:
        trend = "rises" if rises else "falls"
        return _Course(trend, f"{trend} from {figure(0)} to {figure(-1)}")
    if errors.any():
        return _Course("", f"shows no change beyond its own error: it lies {extremes}")
    return _Course("", f"hardly moves: it lies {extremes}")
