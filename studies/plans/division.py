"""A goal's plant as a series of pieces that each have their own variables, and the terms that a piece adds to it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...models.diagram import Diagram
from ...models.errors import NotExact
from ...models.methods import FAILED
from ...models.model import Model
from ...models.numbers import ONE, Array, Indices, Numbers, alike
from ...models.plant import Plant
from ...models.request import Solved
from ...models.simplify import simplified
from ...models.solvers.beats import require_no_beat
from ...models.solvers.parts import Part, divide
from ...models.stand_in import uncoupled
from ...models.templates import instance_of
from ..memory import collector_paused
from ..reading.binding import EVERYTHING, Binding
from ..reading.nodes import Node
from ..search.aims import Aim
from .partial_flows import Levels
from .series import DOWN, PARTIAL, WORK, Series
from .sheets import Member, NotDivided, Sheet, Sheets

#: In place of a variable's value: it is switched off. NaN leaves it as the file has it.
NEVER = np.inf
#: How a reading sets a variable, if not to the option with that index.
_NUMBER, _OFF, _UNSET = -1, -2, -3
#: The model is read again for each way to set a piece's options, up to so many components in all.
_MOST_READ = 200_000
#: A plant that is all one piece is left to the search for whole plants, unless it has only so many variables.
_FEW_IN_A_WHOLE = 2

#: For some places among a piece's variables, how they are set.
_Variant = tuple[tuple[int, int], ...]


class Piece(NamedTuple):
    components: list[str]
    variables: list[str]


class Division:
    """Raises `NotDivided` unless every variable that is not `held` bears on just one piece.

    The `stand_in` is the plant with its couplings cut. It leaves out, as `shared`, the variables that bear on several.
    `evaluations` counts the pieces solved, and `refusals` those of them that no exact method took.
    """

    def __init__(self, aim: Aim, stand_in: bool = False, held: Mapping[str, Node] | None = None) -> None:
        self.aim = aim
        self.stand_in = stand_in
        self._held = dict(held or {})
        self.evaluations = self.refusals = 0
        self.refusal = ""
        self._vary = {name: span for name, span in aim.goal.vary.items() if name not in self._held}
        self._today = aim.evaluator.bind(self._held)
        self._readings: dict[_Variant, Sheets | None] = {}
        self.binding = self._bound(dict.fromkeys(self._vary, _NUMBER))
        if self.binding.mistakes:
            raise NotDivided(f"the first of its options is not valid ({self.binding.mistakes[0].message})")
        numbers = self._open_numbers(self.binding, self._numeric(self.binding))
        self.how, members = self._members(self.binding, numbers)
        self.pieces = [Piece([part.name for part in member.plant.components], []) for member in members]
        self._plants = [member.plant for member in members]
        self.shared = self._assign()
        if self.shared and not stand_in:
            raise NotDivided(f"{self.shared[0]} is not the variable of any one part")
        model = self.binding.model
        self._levels = Levels(model, members, numbers)
        self.series = Series(model, self.binding.present_numbers, self.how, self._levels)
        with collector_paused():
            self._readings[()] = self._sheets(self.binding, members)

    def _bound(self, codes: Mapping[str, int]) -> Binding:
        settings = dict(self._held)
        for name, code in codes.items():
            span = self._vary[name]
            if code == _OFF:
                settings[name] = span.node.holding("never")
            elif code != _UNSET and span.options:
                settings[name] = span.options[code if 0 <= code < len(span.options) else 0]
            elif code != _UNSET and name not in self._today.parameters.formulas:
                settings[name] = span.node.holding(1.0)
        return self.aim.evaluator.bind(settings)

    def _numeric(self, binding: Binding) -> list[str]:
        return [name for name, span in self._vary.items() if not span.options and name in binding.parameters.formulas]

    def _open_numbers(self, binding: Binding, numeric: list[str]) -> Numbers:
        """Whatever follows a variable is NaN, so that nothing is simplified on its account."""
        return binding.numbers(dict.fromkeys(numeric, np.array([np.nan])), 1)[0]

    def _members(self, binding: Binding, numbers: Numbers) -> tuple[str, list[Member]]:
        form = binding.model.form
        if not isinstance(form, Plant):
            raise NotDivided("the model is written as states")
        with collector_paused():
            ((_, simple),) = simplified(uncoupled(form) if self.stand_in else form, numbers)
            part = divide(simple)
        if binding.model.cycles and not self.stand_in:
            _require_means_serve(binding.model, simple)
        if part.how == "whole" and len(self._vary) > _FEW_IN_A_WHOLE and not self.stand_in:
            raise NotDivided("its parts affect each other")
        if part.how == "whole" or not part.is_series:
            return "independent", [Member(part.plant, ONE)]
        return part.how, list(_in_series(part))

    def _assign(self) -> list[str]:
        """Gives each piece its variables, and returns the rest."""
        piece_of = {name: piece for piece in self.pieces for name in piece.components}
        shared = []
        for name in self._vary:
            parts = self.binding.bears(name) or {name.rpartition(".")[0]}
            pieces = {id(piece): piece for part in parts if (piece := piece_of.get(part))}
            if (
                len(pieces) == 1
                and EVERYTHING not in parts
                and (self._vary[name].options or not self.binding.names_with(name))
            ):
                pieces.popitem()[1].variables.append(name)
            else:
                shared.append(name)
        for name in shared:
            del self._vary[name]
        return shared

    def _sheets(self, binding: Binding, members: list[Member]) -> Sheets:
        by_parts = {tuple(part.name for part in member.plant.components): member for member in members}
        own = [by_parts.get(tuple(piece.components)) for piece in self.pieces]
        return Sheets(binding, own, [piece.variables for piece in self.pieces], self._numeric(binding))

    def _reading(self, variant: _Variant) -> Sheets | None:
        """None if the model is not valid so, or does not divide in the same way."""
        if variant not in self._readings:
            if len(self._readings) * len(self.pieces) > _MOST_READ:
                raise NotDivided("its options make too many different models")
            binding = self._bound(dict(self._codes(dict(variant))))
            self._readings[variant] = None
            if not binding.mistakes:
                self._readings[variant] = self._read(binding, chosen=all(code >= 0 for _, code in variant))
        return self._readings[variant]

    def _read(self, binding: Binding, chosen: bool) -> Sheets | None:
        """A reading that could be `chosen` must divide as the others do."""
        try:
            how, members = self._members(binding, self._open_numbers(binding, self._numeric(binding)))
            if chosen and (how != self.how or len(members) != len(self.pieces)):
                raise NotDivided("its options change how its parts affect each other")
            with collector_paused():
                return self._sheets(binding, members) if how == self.how else None
        except NotDivided:
            if chosen:
                raise
            return None

    def _codes(self, by_place: dict[int, int]) -> Iterator[tuple[str, int]]:
        for piece in self.pieces:
            for place, name in enumerate(piece.variables):
                code = by_place.get(place, _NUMBER)
                yield name, _NUMBER if code == _OFF and not self.is_interval(name) else code

    def is_interval(self, name: str) -> bool:
        """Whether the variable is the time between some work, which `never` would switch off."""
        return name in self.binding.reader.intervals and not self._vary[name].options

    def terms(self, pieces: Indices, values: Array) -> Array:
        """Of pieces whose variables are of the same sorts, at these values. NaN where there are none to be had."""
        found = np.full((len(pieces), self.series.width), np.nan)
        if not len(pieces):
            return found
        has_options = np.array([bool(self._vary[name].options) for name in self.pieces[pieces[0]].variables], bool)
        codes = np.select([np.isnan(values), np.isinf(values), has_options], [_UNSET, _OFF, values], _NUMBER)
        for rows in alike(list(codes.T), len(pieces)):
            own = codes[rows[0]].astype(int).tolist()
            variant = tuple((place, code) for place, code in enumerate(own) if code not in (_NUMBER, 0))
            if reading := self._reading(variant):
                found[rows] = self._terms_in(reading, variant, pieces[rows], values[rows])
        return found

    def _terms_in(self, reading: Sheets, variant: _Variant, pieces: Indices, values: Array) -> Array:
        found = np.full((len(pieces), self.series.width), np.nan)
        places = reading.sheet_of[pieces]
        for rows in alike([places], len(pieces)):
            if places[rows[0]] >= 0:
                sheet = reading.sheets[places[rows[0]]]
                own = pieces[rows]
                with np.errstate(all="ignore"):
                    found[rows] = self._of_sheet(sheet, variant, own, reading.row_of[own], values[rows])
        return found

    def _of_sheet(self, sheet: Sheet, variant: _Variant, pieces: Indices, rows: Indices, values: Array) -> Array:
        numbers, copies, allowed = sheet.batch(rows, values)
        found = np.full((len(rows), self.series.width), np.nan)
        if not len(valid := np.flatnonzero(allowed)):
            return found
        numbers = numbers.take(valid)
        label = (sheet.label, variant, self.stand_in, *map(Node.plain, self._held.values()))
        solved = self._solved(label, _model(sheet.shape.template), numbers)
        self.evaluations += len(valid)
        self._note_refusals(solved, pieces[valid])
        own = np.zeros((len(valid), self.series.width))
        own[:, WORK], own[:, DOWN] = solved.metric("cost_rate"), solved.metric("unavailability")
        for column, demands in enumerate(self._levels.demands[pieces[valid]].T, PARTIAL):
            if len(some := np.flatnonzero(np.isfinite(demands))):
                asked = Numbers([*numbers.take(some).columns, demands[some]], len(some))
                short = self._solved(label, _model(sheet.shape.template, len(numbers.columns)), asked)
                own[some, column] = short.metric("shortfall_probability") - own[some, DOWN]
        found[valid] = self.series.terms(own, solved.metric("availability"), np.broadcast_to(copies, len(rows))[valid])
        return found

    def _solved(self, label: object, model: Model, numbers: Numbers) -> Solved:
        wanted = ["unavailability", "cost_rate"] if model.demand is None else ["shortfall_probability"]
        request = replace(self.aim.findings.study.request, method="exact", wanted=frozenset(wanted))
        request = replace(request, luck=(), spread=False, drift=False)
        return self.aim.evaluator.of_template(label, model, numbers, request)

    def _note_refusals(self, solved: Solved, pieces: Indices) -> None:
        """A template's parts are only numbered, so the refusal gets their tags back."""
        if count := int((solved.method == FAILED).sum()):
            self.refusals += count
            row, failure = next((row, note["failure"]) for row, note in solved.notes.items() if "failure" in note)
            names = instance_of(self._plants[pieces[row]]).names
            self.refusal = re.sub(r'(?<=")part \d+', lambda found: names.get(found[0], found[0]), failure)


def _require_means_serve(model: Model, plant: Plant | Diagram) -> None:
    """The pieces are solved at the mean prices, and against one level of demand."""
    if model.demand in model.cycle_of:
        raise NotDivided("its demand follows a cycle")
    try:
        require_no_beat(plant)
    except NotExact as refusal:
        raise NotDivided(str(refusal)) from None


def _in_series(part: Part) -> Iterator[Member]:
    """A series within a series adds its members to the outer one."""
    for member, copies in part.members:
        if member.how == part.how and member.is_series and copies == ONE:
            yield from _in_series(member)
        else:
            yield Member(member.plant, copies)


@lru_cache(maxsize=4096)
def _model(template: Plant, demand: int | None = None) -> Model:
    """Its cost rate is that of work alone. Models compare by identity, so each is made once."""
    return Model(template, demand=demand)
