"""Reads a plant's common causes, and works out the rates of the beta-factor model.

With λ the members' rate, d their diagnostic coverage, and β and βd the common shares of the failures that stay hidden
and that show, all fail together at λ(βd·d + β(1 − d)), and each alone at λ((1 − βd)d + (1 − β)(1 − d)).
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...models.components import Component, mode_name, own_name
from ...models.numbers import Array, Flags
from ...models.sharing import CommonCause
from ...models.values import ALWAYS, NEVER, Choice, Time
from . import limits
from . import quantities as q
from .equipment import Equipment
from .expressions import Formula, number
from .nodes import Node
from .slots import SlotReader

_ONE = number(1)


class _Member(NamedTuple):
    """A component, the place of one part in its `with_modes`, and where it is named."""

    whole: Component
    place: int
    node: Node

    @property
    def part(self) -> Component:
        return self.whole.with_modes[self.place]


def _share(part: Formula, whole: Formula) -> Formula:
    """Zero where both are zero."""
    return ("/", part, ("max", whole, number(1e-300)))


class CommonCauses:
    """`components` is changed, so that those which a common shock strikes say so."""

    def __init__(self, reader: SlotReader, listed: Equipment, components: dict[str, Component]) -> None:
        self._reader = reader
        self._listed = listed
        self._components = components
        self._modes = {
            spelling: (whole.name, place)
            for whole in components.values()
            for place, mode in enumerate(whole.modes, 1)
            for spelling in (f"{whole.name}.{own_name(whole, mode)}", mode.name)
        }
        self._names = {*self._modes, *listed.places, *listed.groups, *listed.described}
        self._with_beta: dict[str, str] = {}

    def written(self, node: Node | None) -> dict[str, Node]:
        entries = self._reader.entries(node, "common causes by name")
        if node and len(entries) > limits.COMMON_CAUSES:
            self._reader.fail(node, f"more than the limit of {limits.COMMON_CAUSES:,} common causes.")
            return {}
        return entries

    def read(self, name: str, node: Node) -> list[CommonCause]:
        """A beta on components with modes gives one for each mode."""
        reader = self._reader
        if name in self._names:
            reader.fail(node, f'"{name}" is the name of a component, a type or a group. Give this cause another.')
        if reader.is_off(node):
            return []
        fields = reader.fields(node, "common_cause")
        members = self._members(fields.get("members"))
        if ("beta" in fields) == ("shock" in fields):
            if not reader.has_failed_under(node):
                reader.fail(node, 'give "beta", a share of the members\' failures; or "shock", a time. Not both.')
            return []
        if "shock" in fields:
            return self._shock(name, fields, members)
        beta = reader.formula(fields["beta"], q.PROBABILITY)
        detected = beta
        if "beta_detected" in fields:
            detected = reader.formula(fields["beta_detected"], q.PROBABILITY)
        by_mode = self._by_mode(name, members)
        return [
            self._beta(title, alike, beta, detected) for title, alike in by_mode.items() if self._takes(name, alike)
        ]

    def _members(self, node: Node | None) -> list[_Member]:
        reader = self._reader
        found = dict[tuple[str, int], _Member]()
        written = reader.items(node)
        if node and not written:
            reader.fail(node, "name the components that fail together.")
        for at in written:
            for component, place in self._named(reader.one_of(at, self._names, "component")):
                found.setdefault((component, place), _Member(self._components[component], place, at))
        return list(found.values())

    def _named(self, name: str) -> Iterator[tuple[str, int]]:
        if components := list(self._listed.covered_by(name)):
            yield from ((component, 0) for component, _ in components)
        elif name in self._modes:
            yield self._modes[name]

    def _shock(self, name: str, fields: dict[str, Node], members: list[_Member]) -> list[CommonCause]:
        reader = self._reader
        if "beta_detected" in fields:
            reader.fail(fields["beta_detected"], 'this applies only with "beta". Remove it.')
        after = reader.clock(fields["shock"], q.SPAN)
        members = [it._replace(place=1) if it.whole.modes and not it.place else it for it in members]
        if not (after and members):
            return []
        for member in members:
            self._mark(member)
        hidden = [member for member in members if member.part.hidden]
        return [self._cause(name, members, after, True, self._diagnosed(hidden), self._testable(hidden))]

    def _mark(self, member: _Member) -> None:
        parts = list(self._components[member.whole.name].with_modes)
        parts[member.place] = replace(parts[member.place], common_shock=True)
        self._components[member.whole.name] = replace(parts[0], modes=tuple(parts[1:]))

    @staticmethod
    def _cause(
        name: str, members: list[_Member], after: Time, shock: bool, diagnosed: Choice, testable: Choice
    ) -> CommonCause:
        names = tuple(member.whole.name for member in members)
        return CommonCause(name, names, tuple(member.place for member in members), after, shock, diagnosed, testable)

    @staticmethod
    def _by_mode(name: str, members: list[_Member]) -> dict[str, list[_Member]]:
        groups: dict[str, list[_Member]] = {}
        for member in members:
            if member.place or not member.whole.modes:
                groups.setdefault(name, []).append(member)
                continue
            for place, mode in enumerate(member.whole.modes, 1):
                title = mode_name(name, own_name(member.whole, mode))
                groups.setdefault(title, []).append(member._replace(place=place))
        return groups

    def _takes(self, name: str, members: list[_Member]) -> bool:
        """Whether all can have a beta, and any can fail. The fault of the first that cannot is told."""
        if all(len(it.part.stages) == 1 and it.part.stages[0].wear is None for it in members):
            return False
        for member in members:
            part = member.part
            life = member.part.stages[0].wear
            if len(part.stages) > 1 or life is None or life.family != "exponential":
                problem = f'a beta needs members with one exponential "life", which {part.title} has not.'
                self._reader.fail(member.node, f'{problem} For any other life, give "shock" in place of "beta".')
                return False
            if part.name in self._with_beta:
                problem = f'{part.title} already has the beta of "{self._with_beta[part.name]}".'
                self._reader.fail(member.node, f'{problem} Give a further common cause as a "shock".')
                return False
            self._with_beta[part.name] = name
        return True

    def _beta(self, name: str, members: list[_Member], beta: Formula, detected: Formula) -> CommonCause:
        reader = self._reader
        lives = [(member, member.part.stages[0].wear) for member in members]
        rates = [(member, reader.formulas[life.slots[0]]) for member, life in lives if life]
        rate = self._alike(rates, "failure rate", 'Give them one, or use "shock" in place of "beta".')
        shown = reader.chance_in(self._diagnosed(members))
        unseen: Formula = ("-", _ONE, shown)

        def failures(of_shown: Formula, of_unseen: Formula) -> tuple[Time, Choice]:
            """The time between these shares of the failures, and the trial of whether one of them shows."""
            showing: Formula = ("*", of_shown, shown)
            share: Formula = ("+", showing, ("*", of_unseen, unseen))
            time = Time("exponential", (reader.slot_of(("*", rate, share)),))
            if shown == number(0):
                return time, NEVER
            return time, reader.trial_of(_share(showing, share))

        after, diagnosed = failures(detected, beta)
        alone, diagnosed_alone = failures(("-", _ONE, detected), ("-", _ONE, beta))
        testable = self._testable([member for member in members if member.part.hidden])
        cause = self._cause(name, members, after, False, diagnosed, testable)
        return replace(cause, alone=alone, diagnosed_alone=diagnosed_alone)

    def _diagnosed(self, members: list[_Member]) -> Choice:
        trials = [(member, member.part.diagnosed) for member in members]
        return self._one_trial(trials, "diagnostic_coverage", NEVER)

    def _testable(self, members: list[_Member]) -> Choice:
        trials = [(member, stage.inspection.testable) for member in members for stage in member.part.stages]
        return self._one_trial(trials, "test coverage", ALWAYS)

    def _one_trial(self, trials: list[tuple[_Member, Choice]], what: str, default: Choice) -> Choice:
        if not trials:
            return default
        chances = [(member, self._reader.chance_in(trial)) for member, trial in trials]
        self._alike(chances, what, "A common failure is of one sort for all, so give them the same.")
        return trials[0][1]

    def _alike(self, values: list[tuple[_Member, Formula]], what: str, mend: str) -> Formula:
        """The first member's value, which each other's must equal in every candidate."""
        leader, first = values[0]
        for member, value in values[1:]:
            if value != first:
                text = f"{member.part.title} and {leader.part.title} differ in their {what}. {mend}"
                rule = q.Quantity(text.replace("{", "{{").replace("}", "}}"), _is_nothing, None, joint=True)
                self._reader.check(_share(("-", value, first), ("+", value, first)), rule, member.node)
        return first


def _is_nothing(difference: Array) -> Flags:
    return np.abs(difference) <= 1e-9
