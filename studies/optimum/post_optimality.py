"""What lies around an optimum: limits it sits on, how flat it is, and how data could move it."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...models.numbers import Array
from ...optim import Outcome
from ...optim.noisy_profiles import inspect_noisy_optimum
from ...optim.problem import point_in
from ...optim.profiles import Profile, inspect_optimum
from ...optim.rivalry import Rivalry
from ..analysis.uncertainty import PERCENTILES, draws
from ..evaluation.points import Points
from ..phrases import amount, listed, listed_in_full, percent
from ..search.aims import minimised, shown
from ..search.scoring import Scorer
from ..wording import FEW_VARIABLES, is_parameter
from .cliffs import back_from_cliffs
from .left_alone import hardly_mattering
from .round_figures import tell_round_figures

_NEAR = 0.01
#: Objectives that differ by less are the same, to the accuracy of the exact methods.
_SAME = 1e-8
#: Simulated curves aim for an error of this share of `precision`, and may take this share of the search's most effort.
_SHARPNESS, _EFFORT = 0.25, 1 / 8
#: A dip in a simulated curve is tried if it is this many errors deep.
_CLEARLY = 2
#: More variables than this at one end of their ranges share a warning.
_MOST_AT_BOUND = 3
_ENDS = {"high": "top", "low": "bottom"}


def warn_at_bound(scorer: Scorer, name: str, value: float, side: str) -> None:
    if not _has_room(scorer, name, value, side):
        return
    words = scorer.evaluator.wording
    called = words.full_name(name)
    at = words.parameter(name, value)
    if not scorer.goal.vary[name].is_continuous:  # the best of a few steps says nothing of the slope there
        end, beyond = {"high": ("highest", "higher"), "low": ("lowest", "lower")}[side]
        message = f"{called} is best at the {end} value tried, {at}. A {beyond} one may be better."
        scorer.findings.warn("at_bound", f"{message} Widen the range if you can.")
        return
    meaning = {"high": "more", "low": "less"}[side]
    advice = "Widen the range if you can."
    if doing := scorer.evaluator.bind().reader.intervals.get(name):
        meaning = {"high": f"{doing} less", "low": f"{doing} more often"}[side]
        if side == "high":
            advice = "Widen the range, or ask whether it pays at all."
    message = f"{called} is at the {_ENDS[side]} of its range: {meaning} is still better at {at}. {advice}"
    scorer.findings.warn("at_bound", message)


def _has_room(scorer: Scorer, name: str, value: float, side: str) -> bool:
    """Whether anything lies beyond the bound, as nothing does below a count of zero."""
    binding = scorer.evaluator.bind()
    span = scorer.goal.vary[name]
    if span.values is not None and len(span.values) < 3 and isinstance(span.node.value, list):
        return False
    beyond = value + (1 if side == "high" else -1) * (1 if binding.counts(name) else 1e-6 * abs(value) or 1e-6)
    return not (name in binding.parameters.formulas and binding.numbers({name: np.array([beyond])}, 1, joint=False)[1])


def warn_of_no_effect(scorer: Scorer, names: list[str], subject: str) -> None:
    called = listed_in_full(map(scorer.evaluator.wording.full_name, names))
    if len(names) == 1:
        scorer.findings.warn("no_effect", f"{called} has no effect on {subject} here, whatever its value.")
    elif names:
        scorer.findings.warn("no_effect", f"{called} have no effect on {subject} here, whatever their values.")


class PostOptimality:
    """`point` is the optimum, with a variable moved to its bound or its present value where that is just as good."""

    def __init__(self, scorer: Scorer, outcome: Outcome) -> None:
        self._scorer, self._outcome = scorer, outcome
        self.point: dict[str, Any] = point_in(outcome.points)
        found = self.point
        seed = scorer.goal.options.seed
        self._profiles = self._inspect()
        #: Points that the profiles have shown to be better than the search expected any to be.
        self.leads: list[dict[str, Any]] = []
        self._gain = 0.0 if outcome.proven else self._try_dips(Rivalry(scorer.problem, found, seed))
        if not scorer.pace.noisy:
            self._simplify()
        self.point, loss, self._cliffs = back_from_cliffs(scorer, self.point)
        self._gain += loss
        self._idle, self._loss = hardly_mattering(scorer, self.point, self._profiles, outcome.proven)
        self.point = self.point | {name: scorer.today[name] for name in self._idle}
        if self.point != found and not scorer.pace.noisy:
            self._profiles = self._inspect()
        for name, cliff in self._cliffs.items():  # or its range would reach the very edge
            if near := self._profiles[name].near:
                ends = (near[0], self.point[name]) if cliff.side else (self.point[name], near[1])
                self._profiles[name] = replace(self._profiles[name], near=ends)

    def _inspect(self) -> dict[str, Profile]:
        problem, request = self._scorer.problem, self._scorer.findings.study.request
        if not problem.noisy:
            return inspect_optimum(problem, self.point, _NEAR)
        sharpness = _SHARPNESS * request.precision * max(1, len(self.point) / 10) ** 0.25
        effort = _EFFORT * problem.noise.most_effort
        return inspect_noisy_optimum(problem, self.point, _NEAR, sharpness, effort, request.seed)

    def _simplify(self) -> None:
        for name, profile in self._profiles.items():
            for value in self._plainer(name, profile):
                scores = self._scorer.scores(
                    {key: np.array([x, value if key == name else x]) for key, x in self.point.items()}
                )
                old, new = scores.objectives[:, 0]
                if new <= old + _SAME * abs(old) and (scores.constraints is None or (scores.constraints[1] <= 0).all()):
                    self.point = self.point | {name: value}
                    break

    def _plainer(self, name: str, profile: Profile) -> list[Any]:
        span = self._scorer.goal.vary[name]
        present = self._scorer.today.get(name)
        if profile.no_effect:
            return [present] if self._scorer.admits_today(name) and present != self.point[name] else []
        ends = (span.high, span.low) if span.is_continuous and profile.near and not profile.at_bound else ()
        return [end for end in ends if profile.near and end in profile.near]

    def _try_dips(self, rivalry: Rivalry) -> float:
        """The share of the objective that is gained at the deepest dip in the profiles, or at all of them together."""
        dips = {}
        expected = max(self._outcome.gap or 0.0, self._scorer.problem.noise.tolerance)
        sigmas = _CLEARLY * (self._outcome.gap is not None)  # noise makes dips of its own
        for name, profile in self._profiles.items():
            heights = profile.objectives + (0 if profile.errors is None else sigmas * profile.errors)
            heights = np.where(profile.feasible, heights, np.inf)
            if (depth := profile.at(self.point[name]) - heights.min()) > 0:
                dips[name] = depth, profile.values.tolist()[heights.argmin()]
        deepest = sorted(dips, key=lambda name: -dips[name][0])
        gains = [0.0]
        if dips:
            for count in dict.fromkeys((1, len(dips))):
                lead = self.point | {name: dips[name][1] for name in deepest[:count]}
                loss, error = rivalry.loss(lead, -expected)
                gains.append(-loss)
                if -loss - error > expected:
                    self.leads.append(lead)
        return max(gains)

    @property
    def outcome(self) -> Outcome:
        """The search's own, with its gap widened by what the profiles show and by the variables left alone."""
        outcome = self._outcome
        if outcome.proven or not self._profiles:
            return outcome
        gap = max(outcome.gap or 0.0, self._gain, self._scorer.pace.blur) + self._loss
        if outcome.gap is None and not gap:
            return outcome
        return replace(outcome, gap=gap, settled=outcome.settled and not self.leads)

    def describe(self) -> None:
        scorer, findings = self._scorer, self._scorer.findings
        objective = scorer.subject
        for name, profile in self._profiles.items():
            findings.details.setdefault("profiles", {})[name] = self._record(name, profile)
        useless = [name for name, profile in self._profiles.items() if profile.no_effect and profile.feasible.all()]
        warn_of_no_effect(scorer, useless, objective)
        for side in () if scorer.goal.each else _ENDS:  # a plan tells its own, knowing which work does not pay
            self._warn_of_bounds(side)
        if not is_parameter(scorer.goal.objectives[0].name):
            self._tell_ranges(objective)
        findings.summary += [cliff.sentence for cliff in self._cliffs.values()]
        self._tell_idle(objective)
        if scorer.pace.noisy and (precision := findings.study.request.precision) > _NEAR:
            findings.summary.append(
                f"At a precision of {percent(precision)} the search stops early. For a sharper answer, ask for a "
                "smaller precision."
            )
        if not scorer.goal.each:  # a plan has its standard intervals
            tell_round_figures(scorer, self.point, self._continuous())
        self._move_with_data()

    def _warn_of_bounds(self, side: str) -> None:
        scorer = self._scorer
        names = [name for name, profile in self._profiles.items() if profile.at_bound == side]
        names = [name for name in names if name not in self._idle and _has_room(scorer, name, self.point[name], side)]
        if len(names) > _MOST_AT_BOUND:
            called = listed_in_full(map(scorer.evaluator.wording.full_name, names))
            message = f"{called} are at the {_ENDS[side]} of their ranges, and better values may lie beyond."
            scorer.findings.warn("at_bound", f"{message} Widen the ranges if you can.")
            return
        for name in names:
            warn_at_bound(scorer, name, self.point[name], side)

    def _record(self, name: str, profile: Profile) -> dict[str, Any]:
        scorer = self._scorer
        span = self._scorer.goal.vary[name]
        objective = scorer.goal.objectives[0]
        heights = profile.objectives
        if scorer.pace.noisy:  # a simulated curve knows its shape better than its height
            heights = heights + minimised(objective, scorer.findings.rows)[0] - profile.at(self.point[name])
        record = {
            "values": [span.options[i].plain() for i in profile.values] if span.options else profile.values.tolist(),
            "objective": (shown(objective)[1] * heights).tolist(),
            "feasible": profile.feasible.tolist(),
            "log": span.log,
            "near": None if profile.no_effect else profile.near,
        }
        if profile.errors is not None:
            record |= {"errors": profile.errors.tolist(), "near_errors": record["near"] and profile.near_errors}
            record |= {"best_error": None if name in self._idle else self._outcome.errors.get(name)}
        return record

    def _tell_ranges(self, objective: str) -> None:
        """With many variables, the table of changes has them."""
        scorer, words, vary = self._scorer, self._scorer.evaluator.wording, self._scorer.goal.vary
        ordered = {n: it for n, it in self._profiles.items() if not vary[n].options and not it.no_effect}
        ranges = {
            name: near
            for name, profile in ordered.items()
            if (near := profile.near) and amount(near[0], 3) != amount(near[1], 3) and name not in self._idle
        }
        digits = 3 if scorer.pace.noisy else 4
        texts = [f"{words.name(name)} from {words.span(f'${name}', *near, digits)}" for name, near in ranges.items()]
        if texts and len(vary) <= FEW_VARIABLES:
            about = "about " * scorer.pace.noisy
            each = ", each with the others held" * (len(self.point) > 1)
            scorer.findings.summary.append(
                f"The {objective} stays within {about}1% of the best for {listed(texts)}{each}."
            )
        unknown = [name for name, profile in ordered.items() if profile.near is None] if self._profiles else list(vary)
        if unknown and scorer.pace.noisy:
            which = listed(map(words.name, unknown))
            if len(unknown) > FEW_VARIABLES:
                which = f"{len(unknown)} of the variables"
            scorer.findings.summary.append(
                f"The range within 1% is unknown for {which}: the simulation is too rough to show it. "
                "Ask for a smaller precision, or raise max_events."
            )

    def _tell_idle(self, objective: str) -> None:
        self._scorer.findings.details["hardly_matter"] = self._idle
        if names := [name for name in self._idle if not self._profiles[name].no_effect]:
            verbs = "hardly matters, and keeps today's value", "hardly matter, and keep today's values"
            cost = f"; that makes the {objective} {percent(self._loss)} worse" if self._loss else ""
            called = listed_in_full(map(self._scorer.evaluator.wording.name, names))
            self._scorer.findings.summary.append(f"{called} {verbs[len(names) > 1]}{cost}.")

    def _continuous(self) -> list[str]:
        vary = self._scorer.goal.vary
        moving = (name for name, it in self._profiles.items() if not it.no_effect)
        return [name for name in moving if vary[name].is_continuous and name not in self._idle]

    def _move_with_data(self) -> None:
        """Finds each continuous variable's best value under each draw, with the other variables held."""
        scorer = self._scorer
        words = self._scorer.evaluator.wording
        names = self._continuous()
        if scorer.pace.noisy or not 0 < len(names) <= 6:
            return
        if (sample := draws(scorer.evaluator, 64 if scorer.pace.slow else 256, [scorer.points(self.point)])) is None:
            return
        for name in names:
            low, middle, high, loss = self._best_under(name, sample)
            if np.isfinite([low, high, loss]).all():
                keys = (f"p{level}" for level in PERCENTILES)
                scorer.findings.details["profiles"][name]["best"] = dict(
                    zip(keys, (low, middle, high), strict=True)
                ) | {"loss": loss}
                span = words.span(f"${name}", low, high, digits=3, joint="and")
                scorer.findings.summary.append(
                    f"Given the uncertain data, the truly best {words.name(name)} is 90% likely to lie between "
                    f"{span}; this policy is on average {percent(loss)} worse."
                )

    def _best_under(self, name: str, sample: Points) -> Array:
        scorer = self._scorer
        span = self._scorer.goal.vary[name]
        own = self.point[name]
        close = np.clip(own * np.exp(np.linspace(-0.6, 0.6, 25 if scorer.pace.slow else 81)), span.low, span.high)
        grid = np.unique([*self._profiles[name].values, *close, own])
        points = scorer.points({key: grid if key == name else np.full(len(grid), x) for key, x in self.point.items()})
        scorer.evaluator.progress.expect(len(grid) * sample.size)
        rows = scorer.evaluator.rows(points.crossed(sample), scorer.pace.request())
        scorer.take_as_certain(rows)
        values = minimised(scorer.goal.objectives[0], rows).reshape(len(grid), -1)
        limits = scorer.judge(rows).constraints
        allowed = np.isfinite(values) & (True if limits is None else (limits <= 0).all(axis=1).reshape(values.shape))
        if allowed.any(axis=0).mean() < 0.9:
            return np.full(4, np.nan)
        ranked = np.where(allowed, values, np.inf)[:, allowed.any(axis=0)]
        least = ranked.min(axis=0)
        kept = values[np.searchsorted(grid, own), allowed.any(axis=0)]
        loss = np.nanmean(np.maximum(kept - least, 0)) / max(np.abs(least).mean(), 1e-300)
        return np.array([*np.percentile(grid[ranked.argmin(axis=0)], PERCENTILES), loss])
