"""Takes values of each kind from nodes, noting every mistake and carrying on with a stand-in."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from ..errors import Mistake, suggest
from .expressions import ExpressionError, Formula, evaluate, names_in, number, power_of_time
from .keys import SECTIONS
from .nodes import Node
from .parameters import REFERENCE, Parameters
from .quantities import Quantity

#: What stands in for a number whose fault has been reported.
UNKNOWN = number(float("nan"))
_NATURES = {0: "a plain number", 1: "a duration", -1: "a rate"}


class Check(NamedTuple):
    formula: Formula
    quantity: Quantity
    node: Node


class Reader:
    """`checks` are the rules that depend on parameters. `used` gathers the parameters read, `named` those of them
    that are numbers but serve as names.
    """

    def __init__(self, parameters: Parameters, mistakes: list[Mistake]) -> None:
        self.parameters, self.mistakes = parameters, mistakes
        self.checks: list[Check] = []
        self.used: set[str] = set()
        self.named: set[str] = set()
        self._reported: set[Node] = set()

    def fail(self, node: Node, message: str) -> None:
        if node not in self._reported:
            self.mistakes.append(node.mistake(message))

    def has_failed_under(self, node: Node) -> bool:
        """Whether a mistake has been noted at or below this node, which would explain a further one."""
        places = [node.place, self.resolve(node).place.partition(" (used")[0]]
        below = tuple(place + sign for place in places for sign in (".", "[", " (used"))
        return self.resolve(node) in self._reported or any(
            m.place in places or m.place.startswith(below) for m in self.mistakes[-200:]
        )

    @staticmethod
    def is_parameter(node: Node | None) -> bool:
        return node is not None and isinstance(node.value, str) and node.value.startswith("$")

    def prose(self, node: Node | None) -> str:
        """Text in which a dollar sign is just that."""
        if node is not None and isinstance(node.value, dict | list):
            self.expected(node, "text")
        return "" if node is None or isinstance(node.value, dict | list | None) else str(node.value)

    def expected(self, node: Node, what: str) -> None:
        self.fail(node, f"expected {what}, not {node.shown()}.")

    def resolve(self, node: Node, numbers: bool = False) -> Node:
        """The value that `$name` stands for. Numeric parameters stay as they are, unless `numbers`."""
        while isinstance(node.value, str) and (alias := REFERENCE.fullmatch(node.value.strip())):
            name, parameters = alias[1], self.parameters
            if name not in parameters.nodes or name in parameters.broken:
                if name not in parameters.nodes:
                    self.fail(node, parameters.unknown(name))
                self._reported.add(node)
                break
            self.used.add(name)
            if name in parameters.formulas:
                if not numbers:
                    break
                self.named.add(name)
            node = _used_at(parameters.nodes[name], node)
        return node

    def is_off(self, node: Node | None) -> bool:
        return node is None or self.resolve(node).value in (None, "none", "never")

    def entries(self, node: Node | None, what: str) -> dict[str, Node]:
        """A map whose keys are the user's own names."""
        if node is None or (node := self.resolve(node)).value is None:
            return {}
        if isinstance(node.value, dict):
            return node.value
        self.expected(node, f"a map of {what}")
        return {}

    def fields(self, node: Node | None, section: str, *required: str) -> dict[str, Node]:
        """A map whose keys are those of a section of the format."""
        known = SECTIONS[section]
        found = self.entries(node, f"keys such as {', '.join(list(known)[:3])}")
        advice = ""
        for key in found:
            if key not in known:
                hint = suggest(key, known)
                if found[key].value is None and (":" in key or key[:1].isdigit()):
                    hint = "Put a space after each colon, and no comma inside a number; quote arithmetic that has one."
                self.fail(found[key], f'unknown key "{key}". {hint}')
                advice += hint if hint.startswith("Did") else ""
        readable = node is not None and isinstance(self.resolve(node).value, dict | None)
        for key in required:
            if node and readable and key not in found and f'"{key}"' not in advice:
                self.fail(node, f'the key "{key}" is missing. {known[key].description}')
        return {key: value for key, value in found.items() if key in known}

    def items(self, node: Node | None) -> list[Node]:
        """A list, or one value standing for a list of one."""
        if node is None or (resolved := self.resolve(node)).value is None:
            return []
        return resolved.value if isinstance(resolved.value, list) else [node]

    def text(self, node: Node) -> str:
        node = self.resolve(node, numbers=True)
        if node.is_number or isinstance(node.value, str):
            return f"{node.value:.15g}" if node.is_number else str(node.value)
        self.expected(node, "a name")
        return ""

    def one_of(self, node: Node | None, known: Collection[str], what: str, default: str = "") -> str:
        """One of the known names, or the default."""
        return default if node is None else self.known(self.text(node), self.resolve(node), known, what) or default

    def known(self, name: str, node: Node, known: Collection[str], what: str) -> str:
        if name not in known and (name or node.value == ""):
            self.fail(node, f'no {what} named "{name}". {suggest(name, known)}')
        return name if name in known else ""

    def setting(self, fields: Mapping[str, Node], section: str, key: str) -> str:
        """A key that takes one of a few words, the first of which is its default."""
        words = SECTIONS[section][key].words
        return self.one_of(fields.get(key), words, f"{key} setting", words[0])

    def flag(self, node: Node | None, default: bool = False) -> bool:
        if node is not None and not isinstance((node := self.resolve(node)).value, bool):
            self.expected(node, "true or false")
        return default if node is None else node.value is True

    def formula(self, node: Node, quantity: Quantity) -> Formula:
        resolved, formula = self.resolve(node), UNKNOWN
        try:
            if resolved.is_number:
                formula = number(resolved.value)
            elif not isinstance(resolved.value, str):
                self.expected(resolved, "a number")
                return UNKNOWN
            elif resolved in self._reported or self.parameters.broken.intersection(REFERENCE.findall(resolved.value)):
                return UNKNOWN
            else:
                formula = self.parameters.formula(resolved.value)
            power = power_of_time(formula, self.parameters.powers)
            if power and quantity.power is not None and power != quantity.power:
                nature = _NATURES.get(int(power), "a power of time")
                advice = 'Write it like "1/(2 y)".' if quantity.power == -1 else "Check its unit."
                raise ExpressionError(f"it is {nature}, but {_NATURES[quantity.power]} is needed. {advice}")
        except ExpressionError as error:
            self.fail(resolved, f"{resolved.shown()}: {error}")
            return UNKNOWN
        self.used.update(names_in(formula))
        return formula if self.check(formula, quantity, node) else UNKNOWN

    def check(self, formula: Formula, quantity: Quantity, node: Node) -> bool:
        value = self.value(formula)
        if any(names_in(formula)):
            self.checks.append(Check(formula, quantity, node))
            return True
        if not (allowed := bool(quantity.allows(np.array([value]))[0])) and not _holds_unknown(formula):
            self.fail(node, quantity.complaint(value))
        return allowed

    def value(self, formula: Formula) -> float:
        with np.errstate(all="ignore"):
            return float(evaluate(formula, self.parameters.base)[0])

    def constant(self, node: Node | None, quantity: Quantity, default: float = float("nan")) -> float:
        """A number that no study varies. The default also stands in for a wrong one."""
        if node is None or (formula := self.formula(node, quantity)) is UNKNOWN:
            return default
        if quantity.allows(np.array([value := self.value(formula)]))[0]:
            return value
        self.fail(node, quantity.complaint(value))
        return default

    def present_faults(self) -> list[Mistake]:
        """Holds the parameters' present values to the rules that depend on them."""
        faults: dict[object, Mistake] = {}
        for formula, quantity, node in self.checks:
            if not quantity.allows(np.array([value := self.value(formula)]))[0] and not _holds_unknown(formula):
                if formula[0] == "parameter" and "." not in formula[1]:
                    node = _used_at(self.parameters.nodes[formula[1]], node)
                faults.setdefault(
                    formula if formula[0] == "parameter" else node, node.mistake(quantity.complaint(value))
                )
        return list(faults.values())


def _used_at(definition: Node, use: Node) -> Node:
    return Node(definition.value, definition.file, definition.line, f"{definition.place} (used at {use.place})"[:400])


def _holds_unknown(formula: Formula) -> bool:
    return formula is UNKNOWN or any(isinstance(part, tuple) and _holds_unknown(part) for part in formula[1:])
