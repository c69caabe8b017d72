"""A crew: whom it works for, and when."""

from itertools import count

from reference.times import INSTANT

DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
MONTHS = {"jan": 31, "feb": 28, "mar": 31, "apr": 30, "may": 31, "jun": 30}
MONTHS |= {"jul": 31, "aug": 31, "sep": 30, "oct": 31, "nov": 30, "dec": 31}
YEAR = [month for month, length in MONTHS.items() for _ in range(length)]


class Crew:
    def __init__(self, spec, plant):
        self.spec, self.plant = spec, plant
        self.served = list(spec.get("serves", plant.model["components"]))
        self.queue = []  # every part that has joined it, in order
        self.at_work = True
        self.left = {}
        if "hours" in spec:
            self.shifts = (shift for shift in shifts(spec["hours"]) if shift[1] > 0)
            self.shift = next(self.shifts)
            self.shift_change()

    def shift_change(self):
        now = self.plant.now * self.plant.hours_in_unit
        if self.shift[1] <= now + 100 * INSTANT:
            self.shift = next(self.shifts)
        start, end = self.shift
        self.at_work = start <= now + 100 * INSTANT
        self.left["shift_change"] = ((end if self.at_work else start) - now) / self.plant.hours_in_unit

    def rank(self, part):
        """Reading: copies of one component rank equally."""
        return self.served.index(part.unit.name) if self.spec.get("order") == "priority" else 0

    def join(self, part):
        self.queue = sorted([*(it for it in self.queue if it is not part), part], key=self.rank)

    def assign(self):
        """Reading: a halted repair frees its crew."""
        taken = [part for part in self.queue if self.at_work and part.could_advance()][: self.spec.get("size", 1)]
        for part in self.queue:
            part.has_crew = part in taken
        for part in taken:
            place = self.queue.index(part) + 1
            self.queue[:place] = sorted(self.queue[:place], key=lambda it: bool(it.booked and not it.has_crew))
            self.queue.sort(key=self.rank)


def shifts(hours):
    """The start and the end of each, in hours, from the day before time 0."""
    start, end = hour_of(hours.get("from", 0)), hour_of(hours.get("to", 24))
    if end < start:
        end += 24
    for day in count(-1):
        if DAYS[day % 7] in hours.get("days", DAYS) and YEAR[day % 365] in hours.get("months", MONTHS):
            yield 24 * day + start, 24 * day + end


def hour_of(time):
    if not isinstance(time, str):
        return time
    hour, minute = time.split(":")
    return int(hour) + int(minute) / 60
