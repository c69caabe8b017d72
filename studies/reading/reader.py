"""Takes values of each kind from nodes, noting every mistake and carrying on with a stand-in."""

import re
from collections.abc import Collection, Iterable, Mapping
from itertools import compress, islice
from typing import NamedTuple

import numpy as np

from ..errors import USED_AT, Mistake, nearest, suggest, where_written
from .dimensions import powers_of_time, require_power
from .expressions import ExpressionError, Formula, evaluate, names_in, number
from .keys import SECTIONS, Key
from .mistakes import note
from .nodes import NO_VALUE, Node
from .parameters import REFERENCE, Parameters, meant, mentioned
from .quantities import Quantity

#: What stands in for a number whose fault has been reported.
UNKNOWN = number(float("nan"))
_NUMERAL = re.compile(r"[0-9]+(\.[0-9]*)?([eE][0-9]+)?")
_WHAT_MAY_CYCLE = "Only demand, downtime_cost, shortfall_cost, cost, order_cost and setup_cost can follow a cycle."
_TITLES = {
    "file": "at the top of the file",
    "plant": "under model",
    "component": "on a component",
    "repair": "on a repair",
    "inspection": "under inspection",
    "preventive": "under preventive",
    "study": "in a study",
    "search": "in an optimize study",
}


class Check(NamedTuple):
    formula: Formula
    quantity: Quantity
    node: Node


class Reader:
    """`checks` are the rules that depend on parameters. `used` gathers the parameters read, `named` those of them
    that are numbers but serve as names.
    """

    def __init__(self, parameters: Parameters, mistakes: list[Mistake]) -> None:
        self.parameters = parameters
        self.mistakes = mistakes
        self.checks: list[Check] = []
        self.used: set[str] = set()
        self.named: set[str] = set()
        self._excused: dict[Node, None] = {}  # those whose fault has been told, perhaps at another place
        self._lost: set[str] = set()  # the kinds of name whose definitions could not be read
        self._numerals: tuple[Collection[str], int, dict[float, list[str]]] = ((), 0, {})

    def fail(self, node: Node, message: str) -> None:
        if node not in self._excused:
            note(self.mistakes, node.mistake(message))

    def fail_each(self, node: Node, faults: Iterable[tuple[tuple[str | int, ...], str]]) -> None:
        """Notes faults that were found in the node's plain data, each at its path below the node."""
        for path, message in faults:
            self.fail(node.at(path), message)

    def has_failed_under(self, node: Node) -> bool:
        """Whether a mistake has been noted at or below this node, which would explain a further one."""
        places = [node.place, where_written(self.resolve(node).place)]
        below = tuple(place + sign for place in places for sign in (".", "[", USED_AT))
        if "" in places:  # everything lies below the top of the file
            below = ("",)
        recent: list[Mistake | Node] = [*self.mistakes[-200:], *islice(reversed(self._excused), 200)]
        return any(it.place in places or it.place.startswith(below) for it in recent)

    @staticmethod
    def is_parameter(node: Node | None) -> bool:
        return node is not None and isinstance(node.value, str) and node.value.startswith("$")

    @staticmethod
    def is_cycle(node: Node) -> bool:
        """Whether a resolved value is meant as one, though a key may be missing or misspelt."""
        return isinstance(node.value, dict) and ("cycle" in node.value or "period" in node.value)

    def prose(self, node: Node | None) -> str:
        """Text in which a dollar sign is just that, unless the whole is a parameter."""
        if node is None:
            return ""
        if self.is_parameter(node) and node.value[1:] in self.parameters.nodes:
            node = self.resolve(node, numbers=True)
        if isinstance(node.value, dict | list):
            self.expected(node, "text")
            return ""
        if node.value is None:
            return ""
        return str(node.value)

    def expected(self, node: Node, what: str) -> None:
        if self.is_cycle(node):
            self.fail(node, f"expected {what}. {_WHAT_MAY_CYCLE}")
            return
        self.fail(node, f"expected {what}, not {node.shown()}.")

    def resolve(self, node: Node, numbers: bool = False) -> Node:
        """The value that `$name` stands for. Numeric parameters stay as they are, unless `numbers`."""
        while isinstance(node.value, str) and (alias := REFERENCE.fullmatch(node.value.strip())):
            name = meant(node.value, alias[1])
            parameters = self.parameters
            if name not in parameters.nodes or name in parameters.broken:
                if name not in parameters.nodes:
                    self.fail(node, parameters.unknown(name))
                self._excused[node] = None
                break
            self.used.add(name)
            if name in parameters.formulas:
                if not numbers:
                    break
                self.named.add(name)
            node = parameters.nodes[name].used_at(node)
        return node

    def map_in(self, node: Node) -> dict[str, Node]:
        """The node's entries, or none if it is no map. That is not a mistake here."""
        value = self.resolve(node).value
        if isinstance(value, dict):
            return value
        return {}

    def is_off(self, node: Node | None) -> bool:
        return node is None or self.resolve(node).value in (None, "none", "never")

    def _refuse_blank(self, node: Node) -> None:
        if node.blank:
            self.fail(node, NO_VALUE)
            self._excused[node] = None

    def entries(self, node: Node | None, what: str, *, defines: str = "", blanks: bool = False) -> dict[str, Node]:
        """A map whose keys are the user's own names, perhaps the kind that it `defines`."""
        self._lost.discard(defines)
        if node is None:
            return {}
        node = self.resolve(node)
        if node.value is None and node not in self._excused:
            return {}
        if not isinstance(node.value, dict):
            message = f"expected a map of {what}, not {node.shown()}."
            if isinstance(node.value, list):
                message += " Write name: value, with no dash before it."
            self.fail(node, message)
            self._lost.add(defines)
            return {}
        if not blanks:
            for at in node.value.values():
                self._refuse_blank(at)
        return node.value

    def fields(self, node: Node | None, section: str | Mapping[str, Key]) -> dict[str, Node]:
        """A map whose keys are those of a section of the format. A misspelt key is read as the one it is near."""
        known = _keys_of(section)
        written = self.entries(node, f"keys such as {', '.join(list(known)[:3])}", blanks=True)
        found = {}
        strays = False
        for key, at in written.items():
            if key in known:
                found[key] = at
                if not (known[key].holds[0] == "*" or key in ("name", "description")):
                    self._refuse_blank(at)
                continue
            if at.blank and ":" in key:
                advice = "Put a space after the colon."
            else:
                advice = _hint(key, known)
            self.fail(at, f'unknown key "{key}". {advice}')
            self._excused[at] = None
            if (near := nearest(key.partition(":")[0], known)) and near not in written and not _homes(key):
                found.setdefault(near, at)
            else:
                strays = True
        readable = node is not None and isinstance(self.resolve(node).value, dict | None)
        if node and readable and not strays:
            for key in (key for key, declared in known.items() if declared.required and key not in found):
                meaning = known[key].description.replace("`", '"')
                self.fail(node, f'the key "{key}" is missing. {meaning}')
        return found

    def items(self, node: Node | None) -> list[Node]:
        """A list, or one value standing for a list of one."""
        if node is None:
            return []
        resolved = self.resolve(node)
        if resolved.value is None:
            return []
        if isinstance(resolved.value, list):
            return resolved.value
        return [node]

    def text(self, node: Node) -> str:
        node = self.resolve(node, numbers=True)
        if isinstance(node.value, str):
            return node.value
        if node.is_number:
            return f"{node.value:.15g}"
        self.expected(node, "a name")
        return ""

    def one_of(self, node: Node | None, known: Collection[str], what: str, default: str = "") -> str:
        """One of the known names, or the default."""
        if node is None:
            return default
        name = self.text(node)
        node = self.resolve(node, numbers=True)
        if node.is_number:  # its spelling is lost: 007 is read as 7, and 1.10 as 1.1
            alike = self._numerals_among(known).get(node.value, [])
            if len(alike) > 1:
                self.fail(node, f'as a number, this could be "{alike[0]}" or "{alike[1]}". Put it in quotes.')
                return default
            if alike:
                name = alike[0]
        return self.known(name, node, known, what) or default

    def _numerals_among(self, known: Collection[str]) -> dict[float, list[str]]:
        """Kept for the names last asked about, since a diagram asks about all its states at every transition."""
        names, size, _ = self._numerals
        if names is not known or size != len(known):
            self._numerals = (known, len(known), numerals(known))
        return self._numerals[2]

    def known(self, name: str, node: Node, known: Collection[str], what: str) -> str:
        if name in known:
            return name
        if (name or node.value == "") and what not in self._lost:
            self.fail(node, f'no {what} named "{name}". {suggest(name, known)}')
        return ""

    def setting(self, fields: Mapping[str, Node], section: str | Mapping[str, Key], key: str) -> str:
        """A key that takes one of a few words, the first of which is its default."""
        words = _keys_of(section)[key].words
        return self.one_of(fields.get(key), words, f"{key} setting", words[0])

    def flag(self, node: Node | None, default: bool = False) -> bool:
        if node is None:
            return default
        node = self.resolve(node)
        if not isinstance(node.value, bool):
            self.expected(node, "true or false")
        return node.value is True

    def formula(self, node: Node, quantity: Quantity) -> Formula:
        resolved = self.resolve(node)
        formula = UNKNOWN
        try:
            if resolved.is_number:
                formula = number(resolved.value)
            elif not isinstance(resolved.value, str):
                self.expected(resolved, "a number")
                return UNKNOWN
            elif resolved in self._excused or not self.parameters.broken.isdisjoint(mentioned(resolved.value)):
                self._excused[node] = None
                return UNKNOWN
            else:
                formula = self.parameters.formula(resolved.value)
            require_power(powers_of_time(formula, self.parameters.powers), quantity.power)
        except ExpressionError as error:
            self._refuse_formula(resolved, error)
            return UNKNOWN
        self.used.update(names_in(formula))
        if self.check(formula, quantity, node):
            return formula
        return UNKNOWN

    def _refuse_formula(self, node: Node, error: ExpressionError) -> None:
        if node in self._excused:
            return
        mistake = self.parameters.mistake_in(node, error)
        note(self.mistakes, mistake)
        if mistake.place != node.place:  # it is told at a cell
            self._excused[node] = None

    def blamed(self, check: Check) -> Node:
        """Where a broken rule is reported: at a register's cell if it follows from one."""
        if cell := self.parameters.cell_behind(names_in(check.formula)):
            return cell.used_at(check.node)
        return check.node

    def check(self, formula: Formula, quantity: Quantity, node: Node) -> bool:
        if any(names_in(formula)):
            self.checks.append(Check(formula, quantity, node))
            return True
        value = self.value(formula)
        allowed = quantity.accepts(value)
        if not allowed and not _holds_unknown(formula):
            self.fail(node, quantity.complaint(value))
        return allowed

    def value(self, formula: Formula) -> float:
        if formula[0] == "number":
            return float(formula[1])
        with np.errstate(all="ignore"):
            return float(evaluate(formula, self.parameters.base)[0])

    def constant(self, node: Node | None, quantity: Quantity, default: float = float("nan")) -> float:
        """A number that no study varies. The default also stands in for a wrong one."""
        if node is None:
            return default
        formula = self.formula(node, quantity)
        if formula is UNKNOWN:
            return default
        value = self.value(formula)
        if quantity.accepts(value):
            return value
        self.fail(node, quantity.complaint(value))
        return default

    def present_faults(self) -> list[Mistake]:
        """Holds the parameters' present values to the rules that depend on them. What follows from a wrong value
        is not blamed too.
        """
        faults: list[Mistake] = []
        blamed: set[str] = set()
        parameters = self.parameters
        broken = sorted(self.broken_checks(), key=lambda it: parameters.rank(it[0].formula[1]) + it[0].quantity.joint)
        for check, value in broken:
            formula, quantity, _ = check
            names = set(names_in(formula))
            if blamed.isdisjoint(names) and not _holds_unknown(formula):
                node = self.blamed(check)
                name = parameters.parameter_of(formula[1])
                if node is check.node and formula[0] == "parameter" and "." not in name:
                    node = parameters.nodes[name].used_at(node)
                    names = {name}
                if not quantity.joint:
                    blamed |= self._following(names)
                note(faults, node.mistake(quantity.complaint(value)))
        return faults

    def _following(self, names: set[str]) -> set[str]:
        """What follows from these wrong values. Another row's own cell does not."""
        parameters = self.parameters
        cell = parameters.cell_behind(names)
        return names | {
            name for name in parameters.affected_by(names) if parameters.cell_behind([name]) in (cell, None)
        }

    def broken_checks(self) -> list[tuple[Check, float]]:
        """The rules that the parameters' present values break, each with its value."""
        by_quantity: dict[Quantity, list[int]] = {}
        for index, check in enumerate(self.checks):
            by_quantity.setdefault(check.quantity, []).append(index)
        broken: list[int] = []
        with np.errstate(all="ignore"):
            values = np.array([evaluate(check.formula, self.parameters.base)[0] for check in self.checks])
            for quantity, indices in by_quantity.items():
                broken += compress(indices, ~quantity.allows(values[indices]))
        return [(self.checks[index], float(values[index])) for index in sorted(broken)]


def numerals(names: Collection[str]) -> dict[float, list[str]]:
    """The names that read as numbers, by their value."""
    found: dict[float, list[str]] = {}
    for name in filter(_NUMERAL.fullmatch, names):
        found.setdefault(float(name), []).append(name)
    return found


def _keys_of(section: str | Mapping[str, Key]) -> Mapping[str, Key]:
    if isinstance(section, str):
        return SECTIONS[section]
    return section


def _homes(key: str) -> list[str]:
    return [_TITLES[section] for section in _TITLES if key in SECTIONS[section]]


def _hint(key: str, known: Mapping[str, Key]) -> str:
    advice = suggest(key, known)
    if homes := _homes(key):
        return f"It belongs {' or '.join(homes[:3])}; check the indentation. {advice}"
    return advice


def _holds_unknown(formula: Formula) -> bool:
    return formula is UNKNOWN or any(isinstance(part, tuple) and _holds_unknown(part) for part in formula[1:])
