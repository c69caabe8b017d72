"""What rare-event sampling gives to a trial, and to the next."""

from typing import NamedTuple

import numpy as np

from ..numbers import Array
from .run import NEVER_STOPPED, Run


class Sampled(NamedTuple):
    """`run` is the plain one with the losses of the `branched` one, in which about so many `roots` left the histories.

    Its `OUTAGES` count sightings, and so do its `SHORT_SPELLS` if it is `of_output` too. `unseen` is the least error of
    its share of the time down, and `running` has each unit's share of the time.
    """

    run: Run
    branched: Run
    roots: float
    of_output: bool
    unseen: float
    running: Array

    @property
    def first_stops(self) -> Array:
        """For each history, up to each mark of the branched run, as (block, mark)."""
        return np.asarray(self.branched.totals[..., NEVER_STOPPED].cumsum(axis=1) / self.branched.histories)


class Growth(NamedTuple):
    """The `last` sampling of a trial, and the factor by which its roots should grow. At 1 it serves again."""

    last: Sampled
    factor: float
