"""Spells of running or of repair, as every kind of record but a history gives them."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ...models.fitting import Lives

Times = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Spells:
    """The first four are as in `Lives`."""

    after: Times
    before: Times
    entry: Times
    count: Times
    #: The row of the table that tells how the spell ended, or -1.
    row: Indices
    asset: Indices
    #: Which are to be fitted. The rest were watched too, but are of unknown age, or are planned stops.
    usable: Mask
    #: In a log, how long the asset had run when the spell began.
    born: Times | None = None

    @property
    def failed(self) -> Mask:
        return np.isfinite(self.before)

    @property
    def watched(self) -> float:
        """Their total time within the window."""
        return float(self.count @ (self.after - self.entry))

    def lives(self) -> Lives:
        return Lives.of(self.after, self.before, self.entry, self.count * self.usable)

    def without_renewals(self) -> Lives:
        """Measured from when each asset was new."""
        assert self.born is not None
        return Lives.of(
            self.born + self.after, self.born + self.before, self.born + self.entry, self.count * self.usable
        )

    def only(self, which: Mask) -> "Spells":
        columns = {name: column[which] for name, column in vars(self).items() if column is not None}
        return Spells(**columns)

    def censored(self, which: Mask) -> "Spells":
        """With these failures as suspensions. One that lies in an interval is put at its middle."""
        middle = np.where(which & self.failed, (self.after + self.before) / 2, self.after)
        return replace(self, after=middle, before=np.where(which, np.inf, self.before))


@dataclass(frozen=True)
class Records:
    """What a table says."""

    up: Spells
    #: The asset of each row. In a life table each row has its own.
    owner: Indices
    #: The outages of a log that times them.
    down: Spells | None = None
    #: The class of each asset, if a list of assets gives it.
    classes: list[str] = field(default_factory=list)

    @property
    def failures(self) -> Mask:
        """Which rows of the table count as failures."""
        failed = np.zeros(len(self.owner), dtype=bool)
        failed[self.up.row[self.up.failed]] = True
        if self.down:
            failed[self.down.row[self.down.usable]] = True
        return failed


def running_ages(asset: Indices, length: Times) -> Times:
    """For spells in order of asset and time, the total length of the same asset's earlier ones."""
    total = np.cumsum(length) - length
    first = np.diff(asset, prepend=-1) != 0
    return np.asarray(total - total[first][np.cumsum(first) - 1])
