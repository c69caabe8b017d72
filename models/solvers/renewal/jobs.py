"""The jobs that the renewal equations do for the table of solvers, given the kernel of a form."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ... import limits
from ...diagram import Diagram
from ...errors import NotExact
from ...numbers import Array, Indices, Numbers, alike
from ...plant import Plant
from ...request import ACCURACY
from ..batches import courses_joined, only_for_some
from ..chains.chain import diagram_chain
from ..chains.statespace import chain_of
from ..inspected import markov_renewal
from ..outcome import Chances, Course, Period, Profile, Span
from ..parts import Part, divide
from . import equations, of_patches
from .of_chain import ChainKernel
from .of_patches import PatchKernel
from .of_series import Member, SeriesKernel
from .of_stages import StageKernel
from .process import Kernel

Form = Plant | Diagram


@dataclass(frozen=True)
class Jobs:
    """`kernel` takes a form, numbers that give it one shape, whether to end at the first stop, and the accuracy.

    If `slow`, it takes far longer than a search's rough simulation of a candidate.
    """

    kernel: Callable[[Form, Numbers, bool, float], Kernel]
    slow: bool = False

    def course(self, form: Form, numbers: Numbers, period: Period, until_stop: bool = False) -> Course:
        if self.slow and period.quick:
            raise NotExact("so many points are quicker to simulate than to solve")
        found = []
        groups = _shapes(form, numbers)
        with only_for_some(len(groups) > 1):
            for rows in groups:
                own = numbers.take(rows)
                kernel = self.kernel(form, own, until_stop, period.accuracy)
                found.append((rows, equations.course(kernel, own, period.take(rows))))
        return courses_joined(found, numbers.size)

    def survival(self, form: Form, numbers: Numbers, times: Array) -> tuple[str, Chances]:
        period = Period(times, work=False, stops=False, time_down=False)
        found = self.course(form, numbers, period, until_stop=True)
        return found.method, Chances(found.up, found.down, np.zeros(1))

    def profile(self, form: Form, numbers: Numbers, span: Span) -> Profile:
        kernel = self.kernel(form, numbers, span.until_stop, ACCURACY)
        return equations.profile(kernel, numbers, span.end)


def _shapes(form: Form, numbers: Numbers) -> list[Indices]:
    """The candidates, in groups that have the same counts."""
    sizes = form.sizes if isinstance(form, Plant) else []
    return alike([numbers[slot] for slot in sizes], numbers.size)


def _of_chain(form: Form, numbers: Numbers, until_stop: bool, accuracy: float) -> Kernel:
    if isinstance(form, Diagram):
        return ChainKernel(diagram_chain(form)[0], until_stop)
    return ChainKernel(chain_of(form, numbers, until_stop=until_stop), until_stop)


def _of_patches(form: Form, numbers: Numbers, until_stop: bool, accuracy: float) -> Kernel:
    assert isinstance(form, Plant) and not until_stop
    return PatchKernel(form.components[0])


def _of_stages(form: Form, numbers: Numbers, until_stop: bool, accuracy: float) -> Kernel:
    assert isinstance(form, Plant)
    return StageKernel(form.components[0], until_stop, accuracy)


def _of_series(form: Form, numbers: Numbers, until_stop: bool, accuracy: float) -> Kernel:
    if not isinstance(form, Plant) or divide(form).how != "halting":
        raise NotExact("its parts affect each other")
    members = list(_members(divide(form), numbers, accuracy))
    if not 0 < len(members) <= limits.RENEWAL_UNITS:
        raise NotExact("it has too many units that stop each other")
    return SeriesKernel(members)


def _members(part: Part, numbers: Numbers, accuracy: float) -> Iterator[Member]:
    """The units of a series that halts, in their order."""
    for member, count in part.members:
        copies = int(numbers.first(count))
        if member.how == "halting":
            yield from _members(member, numbers, accuracy)
        elif (unit := member.plant.lone) is None:
            raise NotExact("a block in it stops the other parts")
        elif any(life.fixed for life in unit.lives):
            raise NotExact(f"{unit.title} fails at a fixed age")
        elif copies:
            repairs = [repair.takes for repair in unit.used_repairs]
            yield from [Member(_of_unit(member.plant, numbers, accuracy), repairs)] * copies


def _of_unit(plant: Plant, numbers: Numbers, accuracy: float) -> Kernel:
    try:
        return _of_chain(plant, numbers, False, accuracy)
    except NotExact:
        if of_patches.applies(plant.components[0]):
            return _of_patches(plant, numbers, False, accuracy)
        if markov_renewal.applies(plant.components[0]):
            return _of_stages(plant, numbers, False, accuracy)
        raise


CHAIN, PATCHES, STAGES, SERIES = Jobs(_of_chain), Jobs(_of_patches), Jobs(_of_stages), Jobs(_of_series, slow=True)
