"""What follows a stop of a lone unit, as states of its renewal process: each repair, and being down for good."""

from ...numbers import Numbers
from ...plant import Repair
from .clocks import pause
from .dates import Leg, Moves
from .laplace import Line
from .process import DOWN, WORK, Process

#: The state of a unit that is down for good. Any other stop leads to a pair: a repair, and the state after it.
LOST = "lost"
Stop = tuple[Repair, int] | str


def add_stops(process: Process, stops: set[Stop], line: Line, numbers: Numbers) -> None:
    for stop in sorted(stops, key=str):
        if isinstance(stop, str):
            process.earn(stop, DOWN, 1 / line.s)
            continue
        repair, after = stop
        ends, stay = pause(line, repair.takes, numbers)
        process.earn(stop, WORK, numbers[repair.cost][:, None])
        process.earn(stop, DOWN, stay)
        process.lead(stop, after, ends)


def add_stop_moves(moves: Moves, stops: set[Stop]) -> None:
    for stop in sorted(stops, key=str):
        if isinstance(stop, str):
            moves.add(stop, 1.0, Leg(), down=1)
            continue
        repair, after = stop
        moves.add(stop, 1.0, Leg(), work=moves.numbers.first(repair.cost), down=1)
        moves.add(stop, 1.0, moves.leg(repair.takes), after, down=-1)
