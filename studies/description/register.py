"""A register in words: what was read from it, a summary by type, and what looks like a slip."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from ...models.blocks import Block
from ...models.components import Component
from ...models.plant import Plant
from ..phrases import listed
from ..reading.binding import Binding
from ..reading.ranges import Range
from ..reading.register import Register
from ..reading.source import Source
from ..reading.study import Study
from ..records.words import shown, some
from ..wording import Wording
from .cautions import Caution

#: A register with more rows is told by type, and a block with more members is cut short.
MOST_TOLD = 12
_Member = Block | Component


def register_lines(source: Source) -> Iterator[str]:
    """Which rows and columns were read."""
    if not (register := source.register):
        return
    table = register.table
    yield f"Register {table.file}:"
    yield from (f"  {note}" for note in table.notes)
    if used := [f'{key.lstrip("$")} from "{shown(title)}"' for key, title in table.titles.items()]:
        yield f"  It takes {listed(used, 40)}."
    if table.unused:
        yield f"  Columns not used: {some(table.unused, 20)}."


def component_lines(binding: Binding, words: Wording, tell: Callable[[Component], Iterator[str]]) -> Iterator[str]:
    """Each component as `tell` gives it; but of a long register, only the first row of each type."""
    form, tags = binding.model.form, binding.parameters.tags
    assert isinstance(form, Plant)
    by_type: dict[str, list[Component]] = {}
    for component in form.components:
        if len(tags) > MOST_TOLD and component.name in tags:
            by_type.setdefault(binding.types[component.name], []).append(component)
        else:
            yield from tell(component)
    for kind, components in by_type.items():
        yield f"Type {kind} has {len(components):,} row(s). The first:"
        yield from (f"  {line}" for line in tell(components[0]))
        names = [component.name for component in components]
        for parameter in binding.parameters.shared:
            if values := _spread(binding, words, parameter, names):
                yield f"  In its rows, {words.name(parameter)} is {values}."


def _spread(binding: Binding, words: Wording, parameter: str, tags: list[str]) -> str:
    """The values of a parameter in these rows, if they differ. The ends name their tags, so that a slip shows."""
    parameters = binding.parameters
    if not parameters.copies(parameter):
        return ""
    numbers: dict[str, float] = {}
    others: Counter[str] = Counter()
    for tag in tags:
        name = f"{tag}.{parameter}"
        if name in parameters.base:
            numbers[tag] = float(parameters.base[name][0])
        elif name in parameters.nodes:
            others[parameters.nodes[name].shown()] += 1
    if len(set(numbers.values())) + len(others) < 2:
        return ""
    parts = [f"{value} in {count:,}" for value, count in others.most_common()]
    if numbers:
        least, most = min(numbers, key=numbers.__getitem__), max(numbers, key=numbers.__getitem__)
        low, high = (words.parameter(parameter, numbers[tag]) for tag in (least, most))
        if low == high:
            parts.insert(0, f"{low} in {len(numbers):,}")
        else:
            parts.insert(0, f"from {low} ({least}) to {high} ({most})")
    return listed(parts, 5)


def member_list(binding: Binding, members: Sequence[_Member], tell: Callable[[_Member], str]) -> str:
    """The members of a block, each as `tell` gives it. With a register, a long list is cut short."""
    if len(members) <= MOST_TOLD or not binding.parameters.tags:
        return ", ".join(map(tell, members))
    return f"{', '.join(map(tell, members[: MOST_TOLD - 1]))} and {len(members) - MOST_TOLD + 1:,} more"


def register_cautions(source: Source) -> Iterator[Caution]:
    """Those of the file as a whole, which hold for each of its studies."""
    if not (register := source.register):
        return
    yield from ((code, message) for code, message in register.table.warnings)
    binding = source.bind({})
    for name in _with_cells(register):
        if not any(f"{tag}.{name}" in binding.parameters.nodes for tag in register.rows):
            message = f'The register\'s column "{shown(register.columns[name])}" changes nothing: no row uses ${name}.'
            yield "unused_column", message


def _with_cells(register: Register) -> list[str]:
    return [name for name in register.columns if any(cell is not None for cell in register.table.cells[f"${name}"])]


def replaced_cells(source: Source, study: Study | None = None) -> Iterator[Caution]:
    """For ranges that are drawn from, where the register's rows have values of their own.

    Those are the file's uncertain parameters, or in a study the ones that it draws.
    """
    if not source.register:
        return
    ranges = source.uncertain
    parameters = source.bind({}).parameters
    if study:
        ranges = {name: span for name, span in _drawn(source, study).items() if name not in study.choices}
        parameters = source.bind(study.settings, study.horizon).parameters
    for name in dict.fromkeys(span.each or name for name, span in ranges.items()):
        if any(parameters.cell_behind([copy]) for copy in parameters.copies(name)):
            message = (
                f"Draws of {name} take the place of the rows' own values, so the figures drawn are not of the "
                f"register's plant. To keep those values, write ${name} * $factor in the types, with factor: 1 under "
                '"parameters", and give the range to factor.'
            )
            yield "cells_replaced", message


def _drawn(source: Source, study: Study) -> dict[str, Range]:
    if study.factors and study.style != "local":
        return study.vary
    if study.factors or study.draws == 0 or (study.vary and not study.goal):
        return {}
    return source.uncertain
