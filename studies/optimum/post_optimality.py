"""What lies around an optimum: limits it sits on, how flat it is, and how data could move it."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...optim import Outcome
from ...optim.noisy_profiles import inspect_noisy_optimum
from ...optim.problem import along, is_within_limits, point_in
from ...optim.profiles import Profile, inspect_optimum
from ...optim.rivalry import Rivalry
from ..analysis.starting_stock import starting_stocks
from ..metric_names import is_parameter
from ..phrases import RANGE_ENDS, listed_in_full, percent
from ..search.aims import minimised, shown
from ..search.scoring import Scorer
from ..search.starts import Point
from .bounds import warn_at_bounds, warn_of_no_effect
from .cliffs import back_from_cliffs
from .left_alone import hardly_mattering
from .near_ranges import tell_near_ranges
from .round_figures import tell_round_figures
from .under_doubt import tell_optimum_under_doubt

_NEAR = 0.01
#: Objectives that differ by less are the same, to the accuracy of the exact methods.
_SAME = 1e-8
#: Simulated curves aim for an error of this share of `precision`, and may take this share of the search's most effort.
_SHARPNESS, _EFFORT = 0.25, 1 / 8
#: A dip in a simulated curve is tried if it is this many errors deep.
_CLEARLY = 2


class PostOptimality:
    """`point` is the optimum, with a variable moved to its bound or its present value where that is just as good."""

    def __init__(self, scorer: Scorer, outcome: Outcome) -> None:
        self._scorer, self._outcome = scorer, outcome
        self.point: dict[str, Any] = point_in(outcome.points)
        found = self.point
        self._stocks = starting_stocks(scorer.findings)  # they have a warning of their own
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
                scores = self._scorer.scores(along(self.point, name, np.array([self.point[name], value])))
                old, new = scores.objectives[:, 0]
                if new <= old + _SAME * abs(old) and is_within_limits(scores)[1]:
                    self.point = self.point | {name: value}
                    break

    def _plainer(self, name: str, profile: Profile) -> list[Any]:
        """The values to prefer if they are as good: today's if it has no effect, or else an end of its range."""
        scorer = self._scorer
        if profile.no_effect and scorer.admits_today(name) and scorer.today[name] != self.point[name]:
            return [scorer.today[name]]
        span = scorer.goal.vary[name]
        if profile.no_effect or profile.at_bound or not (profile.near and span.is_continuous):
            return []
        return [end for end in (span.high, span.low) if end in profile.near]

    def _dips(self) -> Point:
        """The value at the bottom of each profile that goes below the optimum, the deepest first."""
        sigmas = 0 if self._outcome.gap is None else _CLEARLY  # noise makes dips of its own
        depths, values = {}, {}
        for name, profile in self._profiles.items():
            heights = np.where(profile.feasible, profile.raised(sigmas), np.inf)
            depths[name] = profile.at(self.point[name]) - heights.min()
            values[name] = profile.values.item(heights.argmin())
        dipping = [name for name, depth in depths.items() if depth > 0]
        return {name: values[name] for name in sorted(dipping, key=lambda name: -depths[name])}

    def _try_dips(self, rivalry: Rivalry) -> float:
        """The share of the objective that is gained at the deepest dip in the profiles, or at all of them together."""
        dips = list(self._dips().items())
        if not dips:
            return 0.0
        expected = max(self._outcome.gap or 0.0, self._scorer.problem.noise.tolerance)
        gain = 0.0
        for count in sorted({1, len(dips)}):
            lead = self.point | dict(dips[:count])
            loss, error = rivalry.loss(lead, -expected)
            gain = max(gain, -loss)
            if -loss - error > expected:
                self.leads.append(lead)
        return gain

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

    @property
    def is_in_vain(self) -> bool:
        """Whether no variable has any effect."""
        return all(profile.is_idle or name in self._stocks for name, profile in self._profiles.items())

    def describe(self) -> None:
        scorer, findings = self._scorer, self._scorer.findings
        for name, profile in self._profiles.items():
            findings.details.setdefault("profiles", {})[name] = self._record(name, profile)
        useless = [name for name, it in self._profiles.items() if it.is_idle and name not in self._stocks]
        warn_of_no_effect(scorer, useless, scorer.subject)
        if not scorer.goal.each:  # a plan tells its own, knowing which work does not pay
            self._warn_of_bounds()
        if not is_parameter(scorer.goal.objectives[0].name):
            tell_near_ranges(scorer, self._profiles, self._idle)
        for cliff in self._cliffs.values():
            findings.caveat(cliff.sentence)
        self._tell_idle()
        if scorer.pace.noisy and (precision := findings.study.request.precision) > _NEAR:
            findings.caveat(
                f"At a precision of {percent(precision)} the search stops early. For a sharper answer, ask for a "
                "smaller precision."
            )
        if not scorer.goal.each:  # a plan has its standard intervals
            tell_round_figures(scorer, self.point, list(self._continuous()))
        tell_optimum_under_doubt(scorer, self.point, self._continuous())

    def _warn_of_bounds(self) -> None:
        for side in RANGE_ENDS:
            names = [name for name, it in self._profiles.items() if it.at_bound == side and name not in self._idle]
            warn_at_bounds(self._scorer, {name: self.point[name] for name in names}, side)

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

    def _tell_idle(self) -> None:
        scorer = self._scorer
        scorer.findings.details["hardly_matter"] = self._idle
        names = [name for name in self._idle if not self._profiles[name].no_effect]
        if not names:
            return
        called = listed_in_full(map(scorer.evaluator.wording.name, names))
        sentence = f"{called} hardly matters, and keeps today's value"
        if len(names) > 1:
            sentence = f"{called} hardly matter, and keep today's values"
        if self._loss:
            sentence += f"; that makes the {scorer.subject} {percent(self._loss)} worse"
        scorer.findings.summary.append(f"{sentence}.")

    def _continuous(self) -> dict[str, Profile]:
        """The profiles of the continuous variables that matter."""
        vary = self._scorer.goal.vary
        mattering = {name: it for name, it in self._profiles.items() if not it.no_effect and name not in self._idle}
        return {name: profile for name, profile in mattering.items() if vary[name].is_continuous}
