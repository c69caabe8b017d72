"""How large a model each method takes."""

from .limit_table import LimitTable

_exact = LimitTable("Exact methods", "`method: auto` simulates, and `method: exact` refuses the study")
CHAIN_STATES = _exact(2_500_000, "States of a chain")
CHAIN_TRANSITIONS = _exact(40_000_000, "Transitions of a chain")
CHAIN_WORDS = _exact(40_000_000, "States of a chain, times the 64-bit words that store one")
STIFF_STATES = _exact(4_000, "Over a period: states of a chain that is too stiff to step through")
INSTANT_EVENTS = _exact(5_000, "Over a period: events of no length in a row, until the chance of more is under 1e-18")
RACES = _exact(20_000, "Different sets of competing times in a semi-Markov model")
RENEWAL_STATES = _exact(300, "Renewal equations: states of a semi-Markov model")
RENEWAL_UNITS = _exact(30, "Renewal equations: units of a series that halts")
TESTS = _exact(20_000, "Proof tests of one unit in a period")
DATED_UNITS = _exact(16, "A chain with dates: units and modes")
DATED_STATES = _exact(120_000, "A chain with dates: states")
LUMPED_STATES = _exact(400, "A chain with dates: states between two dates, once copies are lumped")
DATES = _exact(20_000, "A chain with dates: dates of one calendar in a cycle or a period")
UNRELATED_INTERVALS = _exact(5, "A chain with dates: intervals that have no common multiple")
SHUTDOWN_COMPONENTS = _exact(40, "A chain with shutdowns: components")
#: Such a chain is solved by dense matrices, of the few states that last.
SHUTDOWN_STATES = _exact(20_000, "A chain with shutdowns: states")
SPELL_STATES = _exact(400, "A chain with shutdowns: states between two dates")
CYCLE_SHUTDOWNS = _exact(120, "A chain with shutdowns: shutdowns before their work repeats")
SHUTDOWN_SORTS = _exact(16, "A chain with shutdowns: different sets of work in them")
RATED_STATES = _exact(6_000, "A unit with a table of ratings: states, counting the times left on its clocks")
PLACES_IN_A_STEP = _exact(100, "A unit with a table of ratings: places within a step at which it is inspected")
RATED_MOMENTS = _exact(20_000, "A unit with a table of ratings: moments in a period at which a step or work ends")
WEAR_POINTS = _exact(2_000, "Measured wear: points of level, which cover about 80,000 scales between inspections")
WEAR_AGES = _exact(2_000, "Measured wear: inspections before its planned work")
NETWORK_STATES = _exact(
    40_000_000,
    "A network: states in its walk, and a fiftieth of that in one step. A state of over 62 bits counts as 11 or more. "
    "That takes in a one-way mesh of 22 by 20 units, or a two-way grid of 10 by 10",
)
NETWORK_WIDTH = _exact(250, "A network: members on the frontier of its walk")
JOINING_STEPS = _exact(250_000, "Blocks that share units: steps to join their decision diagrams")
DIAGRAM_NODES = _exact(2_000_000, "Blocks that share units: nodes of their decision diagram")

_output = LimitTable("Exact output", "`method: auto` simulates the output, and `method: exact` leaves it out")
FLOW_LEVELS = _output(250_000, "Levels in a sum of capacities")
FLOW_PAIRS = _output(50_000_000, "Pairs of levels in one addition of capacities")
JOINT_FLOWS = _output(
    300_000, "Joint states of the flows in a network or with shared units: 18 units that are up or down"
)
JOINT_FLOW_CELLS = _output(20_000_000, "Those joint states, times the places in the structure")
STATE_LEVELS = _output(
    20_000_000, "Over a period: states times levels of flow, of a chain that is combined with others"
)
JOINT_STEPS = _output(1_000_000, "Equal steps in which the cycles of `demand` and `shortfall_cost` come round together")

_shares = LimitTable("Exact breakdowns", "the total is still exact, and is listed as `not attributed`")
BLOCK_SHARES = _shares(30_000_000, "A block: its units, times the most that may be down together")
SHARED_CASES = _shares(7_500_000, "Joint states of shared units, times their block's places and parts: about 16 units")
NETWORK_SHARES = _shares(300_000_000, "A network: nodes of its decision diagram, times the points of its Gauss rule")
CUT_SET_STEPS = _shares(
    2_000_000,
    "Steps to find the cut sets of a network, or of blocks that share units",
    "The cut sets are left out, with a warning",
)

_simulated = LimitTable("Simulation", "the result comes with the error that was reached")
LUCK_HISTORIES = _simulated(4_000_000, "Histories behind a quantile or a chance")
SPREAD_OUTCOMES = _simulated(2_000_000, "Simulated years behind a spread")
SPREAD_YEARS = _simulated(200, "Years in the period of a spread", "The spread comes without `years`")
TIMELINE_EVENTS = _simulated(4_000, "Events in the timeline of a spread", "The timeline ends there")
PEAK_MOMENTS = _simulated(512, "Looks at the PFD in one cycle of tests, two for each date", "`pfd_peak` is left out")

_rule = LimitTable("The best rule, with full knowledge", "the study is refused, and the message says what to cut")
RULE_STATES = _rule(1_500_000, "States of the plant")
#: Each of these states has its grid of ages.
RULE_AGEING_STATES = _rule(150_000, "States of a plant whose times are not all exponential")
RULE_NODES = _rule(1_500_000, "States, counting each age and level")
RULE_SITUATIONS = _rule(10_000_000, "Those, times the reviews in a cycle or in the life")
RULE_REVIEWS = _rule(10_000, "Reviews in the life, or before all cycles come round together")
#: Looking the rule up makes each event slow.
RULE_EVENTS = _rule(30_000_000, "Events that `--verify` simulates", "The check is rougher")

_seen = LimitTable("The best rule, with `knowledge: observed`", "the study gives no answer")
_SEPARATE = "The rule is built from the units' own"
OBSERVED_UNITS = _seen(500, "Units")
OBSERVED_STEPS = _seen(1_000, "Steps of a table of ratings in one review")
OBSERVED_REVIEWS = _seen(10_000, "Reviews in the life, or until a unit forgets its state, left alone or repaired")
UNIT_REVIEWS = _seen(200_000, "Those reviews, or the reviews of a history for `availopt advise`, times the units")
BELIEFS = _seen(100_000, "Beliefs over all histories; fewer with many options", "The rule has a bound, but no proof")
JOINT_STATES = _seen(
    20_000, "Joint states; fewer over many reviews, such as six units of three stages over 50", _SEPARATE
)
NEXT_BELIEFS = _seen(1_000_000, "Joint beliefs that one review can lead to", _SEPARATE)

_fits = LimitTable("Fits", "the records are refused")
INTEGRATION_CELLS = _fits(30_000_000, "Integration cells of an inspection history: about 20,000 cycles of four stages")
GAUGED_READINGS = _fits(20_000, "Pairs of readings, where rounding or gauge error is allowed for")
