"""Plain numbers and lists as they read in a sentence or a table."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any, TypeGuard

#: A row of results, as in a study's JSON.
JsonRow = dict[str, Any]
#: Figures that agree to so many digits differ only by rounding, and so rank alike.
RANKING_DIGITS = 10
#: The words for each side on which a variable may be at its bound.
RANGE_ENDS = {"high": "top", "low": "bottom"}


def amount(value: float, digits: int = 4) -> str:
    """So many significant digits, and all those before the point."""
    if not (value == 0 or 1e-4 <= abs(value) < 1e12):
        return f"{value:.{digits}g}".replace("e-0", "e-").replace("e+", "e")
    places = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    text = f"{value + 0.0:,.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text


def with_error(value: float, error: float | None = None, digits: int = 4) -> str:
    """A number, with its standard error if it has one."""
    if not error:
        return amount(value, digits)
    return f"{amount(value, digits)} ± {amount(error, 2)}"


def rough(value: float, error: float | None = None) -> str:
    """The size of a change, with its standard error if it has one."""
    return with_error(abs(value), error, 3)


def is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


def is_round(value: float) -> bool:
    """Whether `amount` gives the whole of it."""
    return math.isclose(value, float(amount(value).replace(",", "")), rel_tol=1e-9)


def chance(value: float, complement: float | None = None) -> str:
    """A probability, with enough digits to show three of what it lacks of 1."""
    lack = 1 - value if complement is None else complement
    if 0 < lack < 1e-7:
        return f"1 - {amount(lack, 3)}"
    return f"{value:.{max(4, 2 - math.floor(math.log10(lack)))}f}" if 0 < lack < 0.9 else amount(value)


def percent(share: float) -> str:
    return "under 0.01%" if 0 < abs(share) < 1e-4 else f"{amount(100 * share, 2)}%"


def share(value: float) -> str:
    """A percentage that the user gave, with all the digits that they are likely to have written."""
    return f"{amount(100 * value)}%"


def significant(value: float, digits: int) -> float:
    """Rounded to so many significant digits."""
    return float(f"{value:.{digits}g}")


def one_in(share: float) -> str:
    """The 17 of "1 in 17", to two digits."""
    return amount(significant(1 / share, 2))


def name_of_row(row: JsonRow, index: int) -> str:
    return str(row.get("name", f"row {index + 1}"))


def counted(count: int, noun: str) -> str:
    """Such as "1 task" or "1,200 tasks"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {noun}s"


def flow_style(value: Any, scalar: Callable[[Any], str]) -> str:
    """Maps and lists on one line, as YAML writes them. `scalar` words every key and every other value."""
    if isinstance(value, dict):
        entries = (f"{scalar(key)}: {flow_style(item, scalar)}" for key, item in value.items())
        return "{" + ", ".join(entries) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(flow_style(item, scalar) for item in value) + "]"
    return scalar(value)


def clock(hours: float) -> str:
    """A time of day, from the hours since a midnight."""
    minutes = round(60 * hours)
    if minutes > 24 * 60:
        minutes -= 24 * 60
    return f"{minutes // 60:02}:{minutes % 60:02}"


def spans(places: Sequence[int], names: Sequence[str]) -> str:
    """Rising places by their names, with each run of three or more as "Monday to Friday"."""
    told = []
    for _, pairs in groupby(enumerate(places), key=lambda pair: pair[1] - pair[0]):
        run = [names[place] for _, place in pairs]
        told += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return listed(told, len(names))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def more_or_less(change: float) -> str:
    return "more" if change > 0 else "less"


def raises_or_lowers(change: float) -> str:
    return "raises" if change > 0 else "lowers"


def gap_in_words(gap: float, settled: bool) -> str:
    """What a search may have left. One that had not settled cannot bound it."""
    if not settled:
        return f"perhaps {percent(max(gap, 1e-4))}"
    return "under 0.01%" if gap < 1e-4 else f"up to about {percent(gap)}"


def listed(items: Iterable[str], most: int = 8) -> str:
    words = list(items)
    words = words if len(words) <= most else [*words[: most - 1], f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def listed_in_full(items: Iterable[str]) -> str:
    words = list(items)
    return listed(words, len(words))


def basis_words(counts: Mapping[str, int]) -> str:
    """What a fit rests on, from its `counts`."""
    if "pairs" in counts:
        return f"{counts['pairs']:,} pairs of visits to {counts['assets']:,} asset(s)"
    return f"{counts['failures']:,} ended and {counts['censored']:,} censored"


def ranked_words(name: str, index: Mapping[str, Any]) -> str:
    """What an index of importance is of: a component, one of its copies, or a common cause."""
    if "copies" not in index:
        return f"{name} (common cause)"
    return f"one {name}" if index["copies"] > 1 else name


def cut_set_words(line: Mapping[str, Any]) -> str:
    """Such as "valve + 2 of pump", from a line of `cut_sets`."""
    if line.get("common_cause"):
        return ranked_words(line["members"][0], {})
    names = [f"{copies:,} of {name}" if copies > 1 else name for name, copies in Counter(line["members"]).items()]
    if len(names) > 8:
        names[7:] = [f"{len(names) - 7:,} more"]
    return " + ".join(names)


def value_text(value: Any, digits: int | None = 4) -> str:
    """Any value of a parameter. With `digits` of None, a number is written in full."""

    def scalar(item: Any) -> str:
        if item is None or isinstance(item, bool):
            return str(item).lower()
        if digits and is_number(item):
            return amount(item, digits)
        return str(item)

    return flow_style(value, scalar)
