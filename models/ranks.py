"""The order of the events of one moment, first to last. Within a rank, units go in the order written.

A failure has its repair ordered before the next spare is called, so they queue for a crew in the order in which they
came. Instant opportunistic work ends before the instant repair that allowed it. A shutdown of no length ends last, so
that the dates on its first instant are skipped, as those of any other are.
"""

COUNT = 12
START, CALL, OPPORTUNITY_ENDS, WORK_ENDS, SHIFT, WEAR, SHOCK = range(7)
SHUTDOWN, PLANNED, INSPECTION, ROTATION, LAST = range(SHOCK + 1, COUNT)
