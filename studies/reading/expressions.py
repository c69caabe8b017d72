"""Arithmetic with parameters and units. It is parsed into a tree and worked out on arrays, never run as Python.

A formula is a tuple: ("number", x), ("unit", length), ("parameter", name), ("metric", name), or an operator or
function followed by its operands.
"""

import re
from collections.abc import Callable, Container, Iterator, Mapping
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from ...models.numbers import Array
from ..errors import suggest
from ..metric_names import LUCK, STATISTIC
from ..units import HOURS, USAGE
from . import limits

Formula = tuple[Any, ...]

NAME = r"[^\W\d]\w*"
COMPARISONS = ("<=", ">=", "==", "<", ">")
_TOKEN = re.compile(rf"\s*(?:((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(\$?{NAME})|(\*\*|[<>=]=|\S))")
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
    "log": np.log,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}
_FUNCTIONS = ("log", "exp", "sqrt", "min", "max")
_HINTS = {
    ",": "Write numbers with a decimal point and no thousands separator.",
    "^": "Write a power as **.",
    "%": "Write 5% as 0.05.",
    "=": "Compare with <=, >= or ==.",
    ":": "Write a duration like 1.5 h or 90 min.",
    "$": "Write money as a plain number, and a parameter as $name.",
}
#: Text that would pass as arithmetic but is meant as something else.
_LOOK_ALIKES = {
    r"[0-9]{4}([-/])[0-9]{1,2}\1[0-9]{1,2}|[0-9]{1,2}([-/])[0-9]{1,2}\2[12][0-9]{3}|0[0-9][-/][0-9]+[-/][0-9]+": (
        "it looks like a date. Give the time from the start, such as 30 d."
    ),
    r"(?i)[-+]?(inf|infinity|∞|nan|#?n/a)": 'it must be a finite number. For what never happens, write "never".',
    r"[0-9.]+ ?- ?[0-9.]+ ?(?![eE][-+0-9])[a-zA-Z]+": (
        "it looks like a span of times. Give one, or a distribution such as {uniform: {min: 2 h, max: 4 h}}."
    ),
}


class ExpressionError(ValueError):
    pass


def number(value: float) -> Formula:
    return ("number", float(value))


@lru_cache(maxsize=4096)
def parse(text: str, hours_per_unit: float | None) -> Formula:
    for pattern, message in _LOOK_ALIKES.items():
        if re.fullmatch(pattern, text.strip()):
            raise ExpressionError(message)
    parser = _Parser(text, hours_per_unit, metrics=False)
    return parser.finish(parser.sum())


def parse_objective(text: str, hours_per_unit: float | None, tags: Container[str] = ()) -> Formula:
    """Bare names are metrics. One of the `tags` may stand before a parameter, as in `$P-101.age`."""
    parser = _Parser(text, hours_per_unit, metrics=True, tags=tags)
    formula = parser.sum()
    if parser.take(*COMPARISONS):
        raise ExpressionError('an objective has no comparison. Write a limit under "subject_to".')
    return parser.finish(formula)


def parse_comparisons(
    text: str, hours_per_unit: float | None, tags: Container[str] = ()
) -> list[tuple[Formula, str, Formula]]:
    """Each link of a chain such as `24 <= $T <= 1 y`. Bare names are metrics."""
    parser = _Parser(text.replace("≤", "<=").replace("≥", ">="), hours_per_unit, metrics=True, tags=tags)
    left = parser.sum()
    links = []
    while sign := parser.take(*COMPARISONS):
        links.append((left, sign, left := parser.sum()))
    parser.finish(left)
    if not links:
        raise ExpressionError("a limit needs a comparison, such as availability >= 0.99")
    return links


def _tokens(text: str, tags: Container[str]) -> list[str]:
    """A tag may hold signs and spaces, so `$P-101.age` is one token only if P-101 is known as a tag."""
    tokens = []
    for piece in re.split(r"(?=\$)", text.strip()):
        ends = [it.end() for it in re.finditer(rf"\.{NAME}", piece) if piece[1 : it.start()] in tags]
        if ends and piece[0] == "$":
            tokens.append(piece[: ends[-1]])
            piece = piece[ends[-1] :]
        tokens += ["".join(groups) for groups in _TOKEN.findall(piece.strip())]
    return tokens


class _Parser:
    def __init__(self, text: str, hours_per_unit: float | None, metrics: bool, tags: Container[str] = ()) -> None:
        self._hours = hours_per_unit
        self._metrics = metrics
        self._depth = 0
        self._tokens = _tokens(text, tags)[::-1]
        if len(self._tokens) > limits.EXPRESSION_TOKENS:
            raise ExpressionError(f"longer than the limit of {limits.EXPRESSION_TOKENS} numbers, names and signs")

    def _peek(self, ahead: int = 1) -> str:
        return self._tokens[-ahead] if len(self._tokens) >= ahead else ""

    def take(self, *wanted: str) -> str:
        return self._tokens.pop() if self._peek() in wanted else ""

    def finish(self, formula: Formula) -> Formula:
        if self._tokens:
            raise self._unexpected()
        return formula

    def _unexpected(self) -> ExpressionError:
        if not (token := self._peek()):
            return ExpressionError("it ends too early. Complete it, and close every bracket.")
        return ExpressionError(
            f'"{token}" is not expected there. {_HINTS.get(token, "Check the signs between the terms.")}'
        )

    def sum(self) -> Formula:
        left = self._product()
        while sign := self.take("+", "-"):
            left = (sign, left, self._product())
        return left

    def _product(self) -> Formula:
        left = self._signed()
        while sign := self.take("*", "/", "per"):
            per_unit = sign != "*" and self._peek().lower() in HOURS and self._peek(2) != "("
            left = ("*" if sign == "*" else "/", left, self._unit() if per_unit else self._signed())
        return left

    def _signed(self, exponent: bool = False) -> Formula:
        self._depth += 1
        if self._depth > limits.EXPRESSION_NESTING:
            raise ExpressionError(f"nested deeper than the limit of {limits.EXPRESSION_NESTING} levels")
        if sign := self.take("+", "-"):
            formula: Formula = (sign, number(0), self._signed(exponent))
        else:
            formula = self._atom()
            if self.take("**"):
                formula = ("**", formula, self._signed(exponent=True))
            if not exponent and re.fullmatch(NAME, self._peek()) and self._peek() != "per":
                formula = ("*", formula, self._unit())
        self._depth -= 1
        return formula

    def _unit(self) -> Formula:
        word = self._tokens.pop()
        if word.lower() in USAGE and self._hours is None:
            raise ExpressionError(f'plain numbers are in the time_unit, so leave out "{word}".')
        if word.lower() not in HOURS:
            advice = 'Write "min" or "months".' if word.lower() == "m" else suggest(word, HOURS)
            raise ExpressionError(f'"{word}" is not a unit of time. {advice}')
        if self._hours is None:
            raise ExpressionError(f'"{word}" cannot be converted, because time_unit is not a time. Use plain numbers.')
        return ("unit", HOURS[word.lower()] / self._hours)

    def _closed(self, formula: Formula) -> Formula:
        if not self.take(")"):
            raise self._unexpected()
        return formula

    def _enclosed(self) -> str:
        """The text up to the bracket that closes the one just opened, spaced in the usual way."""
        words = list[str]()
        depth = 1
        while depth := depth + (self._peek() == "(") - (self._peek() == ")"):
            if not self._tokens:
                raise self._unexpected()
            words.append(self._tokens.pop())
        if not words:
            raise self._unexpected()
        self._tokens.pop()
        return re.sub(r"(?<=\() | (?=[),])|(?<=\w) (?=\()", "", " ".join(words))

    def _atom(self) -> Formula:
        if self.take("("):
            return self._closed(self.sum())
        token = self._peek()
        if not re.match(rf"\.?[0-9]|\$.|{NAME}", token):
            raise self._unexpected()
        self._tokens.pop()
        if token[0] == "$":
            return ("parameter", token[1:])
        if token[0] in ".0123456789":
            return number(float(token))
        if not self.take("("):
            if self._metrics:
                return ("metric", token)
            raise ExpressionError(f'"{token}" is not a number. A parameter is written with a dollar sign: ${token}.')
        if self._metrics and (STATISTIC.fullmatch(f"{token}(x)") or LUCK.fullmatch(f"{token}(x)")):
            return ("metric", f"{token}({self._enclosed()})")
        if self._metrics and re.fullmatch(r"[pq][0-9]+", token):
            raise ExpressionError(f'"{token}" is no percentile. They run from {token[0]}1 to {token[0]}99.')
        if token not in _FUNCTIONS:
            raise ExpressionError(f'no function named "{token}". {suggest(token, _FUNCTIONS)}')
        operands = [self.sum()]
        while token in ("min", "max") and self.take(","):
            operands.append(self.sum())
        return self._closed((token, *operands))


def names_in(formula: Formula, kind: str = "parameter") -> Iterator[str]:
    if formula[0] == kind:
        yield formula[1]
    elif formula[0] in _OPERATIONS:
        for operand in formula[1:]:
            yield from names_in(operand, kind)


def substituted(formula: Formula, parameters: Mapping[str, Formula]) -> Formula:
    """The formula with another in place of each of its parameters."""
    if formula[0] == "parameter":
        return parameters[formula[1]]
    if formula[0] in _OPERATIONS:
        return (formula[0], *(substituted(operand, parameters) for operand in formula[1:]))
    return formula


def evaluate(formula: Formula, parameters: Mapping[str, Array], metrics: Mapping[str, Array] | None = None) -> Array:
    """A column. Overflow and the like give infinity or NaN, so call it with NumPy's warnings off."""
    kind = formula[0]
    if kind in _OPERATIONS:
        return _OPERATIONS[kind](*(evaluate(operand, parameters, metrics) for operand in formula[1:]))  # type: ignore[no-any-return]
    if kind in ("number", "unit"):
        return np.array([formula[1]])
    return parameters[formula[1]] if kind == "parameter" else (metrics or {})[formula[1]]


def refuse_percentage(share: str, bound: Formula) -> None:
    """A share that is compared with a number above 1 was surely meant as a percentage."""
    if bound[0] == "number" and bound[1] > 1:
        raise ExpressionError(f"{share} lies between 0 and 1. For {bound[1]:g}%, write {bound[1] / 100:g}.")
