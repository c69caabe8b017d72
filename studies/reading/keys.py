"""The keys of a study file. The reader, the JSON Schema, the workbench and docs/reference/keys.md all work from these.

The keys that only one kind of study has are in `questions.py`, and those of a table in `records/keys.py`.
"""

from typing import NamedTuple

from ...models.distributions import WRITTEN
from ...models.distributions.family import Family
from ...models.request import MAX_EVENTS
from ...optim.strategies import SEARCHES
from ..phrases import listed


class Key(NamedTuple):
    """A key `holds` a kind of value or a section: `*x` is a map from names to x, `[x]` a list of x (or one x), and
    `x?` may also be `none`.

    Leaving it out is the same as writing its `default`. Where no one value is the same, `otherwise` says what holds.
    """

    holds: str
    description: str
    default: str | float | None = None
    otherwise: str = ""
    required: bool = False
    words: tuple[str, ...] = ()

    @property
    def if_left_out(self) -> str:
        if self.default is None:
            return self.otherwise
        if isinstance(self.default, bool):
            return str(self.default).lower()
        if isinstance(self.default, int):
            return f"{self.default:_}"
        return str(self.default)

    @property
    def help(self) -> str:
        if self.if_left_out:
            return f"{self.description} Default: {self.if_left_out}."
        return self.description


def word_key(description: str, *words: str) -> Key:
    """A key that takes one of these words, the first of which is its default."""
    return Key("word", description, words[0], words=words)


def needed(holds: str, description: str) -> Key:
    return Key(holds, description, required=True)


def _law(name: str, family: Family) -> Key:
    forms = [listed([f"`{key}`" for key in form.keys]) for form in family.forms]
    return Key(name, f"The {family.title} distribution. Give {', or '.join(forms)}.")


DISTRIBUTIONS = {
    name: {key: Key("number", written.description) for key, written in family.keys.items()}
    for name, family in WRITTEN.items()
}
_LAWS = {name: _law(name, family) for name, family in WRITTEN.items()}

TIME_LIMIT = Key("duration", "The longest to search, in seconds or with a unit, such as 5 min.", otherwise="no limit")
_NOTE = Key("text", "A note for whoever reads the results.")
_MIN_AGE = Key(
    "duration",
    "Do it only from this age: the running time since the last repair that was not `to: same`, times any age factor.",
    0,
)

_FILE = {
    "name": Key("text", "The title of the results.", otherwise="the file's name"),
    "model": Key("model", "The plant, as components or as states; or the path of a file that holds it."),
    "studies": Key("*study", "The questions.", otherwise="evaluate the model, or with no model, fit the data"),
    "description": _NOTE,
    "time_unit": Key(
        "text", "The unit of every plain time and rate: s, min, h, d, weeks, months or y, or a use such as km.", "h"
    ),
    "currency": Key("text", "A sign or code, such as € or EUR, shown with every sum of money. Nothing is converted."),
    "labels": Key("*text", "Words for parameters, shown in place of their names."),
    "parameters": Key("*any", "Named values, used as `$name`, that studies may set or vary."),
    "uncertain": Key("*spread", "Parameters that are not known exactly, each with a range or a distribution."),
    "data": Key("*data", "Fits to files of records, used as `{fitted: NAME}`."),
    "$schema": Key("text", "The JSON Schema, for editors. It is ignored."),
}
_OF_ANY_MODEL = {
    "downtime_cost": Key("cyclic", "The cost of each unit of time that the plant is down.", 0),
    "life_cycle": Key("life_cycle", "The plant's life. Studies are then told over it, and have `life_cycle_cost`."),
    "demand": Key(
        "cyclic",
        "The output wanted, per unit of time. Give it when a study varies counts or capacities, or it moves with them.",
        otherwise="the flow with everything new, or the largest of an up state",
    ),
    "shortfall_cost": Key("cyclic", "The cost of each unit of demand not met. It adds to any `downtime_cost`.", 0),
}
_PLANT = {
    "components": Key("*typed", "The parts of the plant."),
    "structure": Key("block", "How the components connect.", otherwise="all in series"),
    "crews": Key("*crew", "Who repairs them. A component has one crew at most. With none, it never waits for one."),
    "while_down": Key("while_down", "What goes on during a stop."),
    "clocks": word_key(
        "With `keep`, every part remembers its age, as real plant does. `restart` zeroes all clocks at each event.",
        "keep",
        "restart",
    ),
    "types": Key("*component", "Descriptions of components, which the register's rows or a `type` name."),
    "register": Key("register", "A CSV or XLSX table with one component a row. `components` may add more."),
    "shutdowns": Key("*shutdown", "Stops of the whole plant on calendar dates, with their work."),
    "spares": Key("*spare", "The stores of spare parts that repairs use."),
    "common_causes": Key("*common_cause?", "What fails several components at once."),
    "setup_cost": Key(
        "cyclic",
        "Paid once at each moment at which any repair or inspection is ordered, so work done together shares it.",
        0,
    ),
    **_OF_ANY_MODEL,
}
_MODE = {
    "life": Key("time?", "The running time until it fails, for a part with one stage."),
    "corrective": Key("choice", "The repair after a failure.", otherwise="a failure is for good"),
    "stages": Key("*stage", "In place of `life`: the conditions in which it works, from new to worst."),
    "step": Key("duration", "For a table of condition ratings: the fixed running time after which it may move."),
    "wear": Key("time?", "Another word for `life`."),
    "moves": Key("choice", "With one stage, as on a stage. `{fitted: NAME}` brings a fitted table, stages and step."),
    "shock": Key("time?", "With one stage: the running time until a sudden failure."),
    "inspection": Key("inspection?", "How it is inspected, in all its stages."),
    "opportunistic": Key("opportunity", "With one stage or with modes: work to do while the plant is down anyway."),
    "degradation": Key("degradation?", "Wear that is measured as a level, in place of `life` or the stages' `wear`."),
    "after_shock": Key("choice", "The repair after a shock.", otherwise="as `corrective`"),
    "preventive": Key("preventive?", "Planned work, by age or by the calendar."),
    "hidden": Key("flag", "Whether nobody knows of a failure until an inspection has ended.", False),
    "start": Key("start?", "Its condition today, from which a horizon or a life is counted.", "new"),
    "diagnostic_coverage": Key("share", "With `hidden`: the share of failures that show at once.", 0),
    "idle_wear": Key("share", "The share of its running speed at which it ages while idle on standby.", 0),
    "start_failure": Key("share", "The chance that it fails when called from standby. The next is then called.", 0),
}
_COMPONENT = {
    "life": _MODE["life"],
    "corrective": _MODE["corrective"],
    "repairs": Key("*repair", "The kinds of work that can be done on it."),
    **_MODE,
    "modes": Key("*mode", "In place of `life` or `stages`: the ways in which it fails."),
    "capacity": Key("rate?", "What it delivers while it works, per unit of time.", otherwise="it limits nothing"),
    "count": Key("whole", "The number of identical copies, which may be 0.", 1),
    "attributes": Key("*number", "Numbers such as `price` or weight. Each becomes a metric: its sum over all units."),
}
_STAGE = {
    "wear": Key(
        "time?",
        "The running time until the next stage, or from the last stage until failure.",
        otherwise="it stays in this stage",
    ),
    "moves": Key(
        "choice",
        "In place of `wear`: the chances of moving in one `step` to other stages, worse or better, or to `failed`. "
        "The rest is the chance of staying.",
    ),
    "shock": Key("time?", "The running time until a sudden failure."),
    "inspection": Key("inspection?", "Keys that replace those of the component's inspection, one by one."),
    "opportunistic": Key("opportunity", "Work to do in this stage while the plant is down anyway.", "none"),
    "capacity": Key("rate?", "What it delivers in this stage, per unit of time.", otherwise="the component's"),
    "until": Key("number", "With `degradation`, on each stage but the last: the level at which it ends."),
}
_DEGRADATION = {
    "gamma_process": Key("gamma_process", "How the level moves."),
    "fitted": Key("text", "In place of `gamma_process`: the name of an entry under `data` that is fitted to readings."),
    "fails_at": needed("number", "The level at which it fails, above or below `new`."),
    "new": Key("number", "The level of a new part.", 0),
}
_GAMMA_PROCESS = {
    "shape_rate": needed("rate", "The shape that the gamma amount of wear gains in each unit of running time."),
    "scale": needed("number", "Its scale, in the unit of the level. The mean rate of wear is `shape_rate` times this."),
}
_START = {
    "stage": Key(
        "choice",
        "The stage that it is known to be in; or stages with their chances, if nobody knows.",
        otherwise="the first",
    ),
    "age": Key("duration", "How long it has run in that stage. It counts for `preventive.age` and `min_age` too.", 0),
    "level": Key("number", "With `degradation`: today's reading, short of `fails_at`. It sets the stage, as known."),
}
_REPAIR = {
    "takes": Key("time", "How long the work takes.", 0),
    "cost": Key("cyclic", "Paid when the repair is ordered.", 0),
    "to": Key("text", "`new`; a stage, entered at age 0; or `same`, which keeps the stage and the age.", "new"),
    "age": Key("number", "With `to: same`: a factor on the age. 0.4 leaves 40% of it.", 1),
    "succeeds": Key("share", "The chance that it works. Otherwise it is paid for, and changes nothing.", 1),
    "renews": Key("[text]", "The modes that it makes new whatever its `to`, or `all`.", "none"),
    "uses": Key("text", "The spare that it takes from the shelf when it is ordered, or else waits for.", "none"),
    "delay": Key("time", "The time for planning or travel. It runs from the order, beside any wait for a spare.", 0),
    "waits": word_key(
        "Whether a working part is out from the order on, or runs and wears on until the work begins.", "out", "running"
    ),
}
_PREVENTIVE = {
    "age": Key("time?", "The running time since the last repair that was not `to: same`. Give this, `every` or both."),
    "every": Key("duration?", "A fixed calendar interval. With `age` too, work is due at whichever comes first."),
    "do": needed("choice", "The repair to do."),
    "first": Key("duration", "The first date of `every`. Use it to stagger redundant units.", otherwise="one interval"),
    "defer": Key(
        "flag",
        "Whether work that would stop the plant waits until a spare is back, or the plant is down anyway.",
        False,
    ),
}
_INSPECTION = {
    "every": Key("time?", "The interval, while this is the stage last known."),
    "takes": Key("time", "How long it takes.", 0),
    "then": Key("choice", "The repair that follows.", "none"),
    "online": Key("flag", "Whether the part runs and wears meanwhile. Otherwise it is out, and does not wear.", False),
    "cost": Key("cyclic", "Paid for each inspection.", 0),
    "schedule": word_key(
        "`relative` counts from the end of the last inspection or repair. `calendar` keeps to dates, and skips those "
        "that fall in a repair.",
        "relative",
        "calendar",
    ),
    "first": Key("duration", "On a calendar: the first date.", otherwise="one interval"),
    "finds": Key(
        "choice",
        "The chance that it sees the true stage or a hidden failure. On a stage, it may be a choice of what is seen.",
        1,
    ),
    "finds_failed": Key(
        "choice",
        "What is seen of a failed part: a choice among `failed` and the stages.",
        otherwise="`failed`, but a hidden failure only with the chance `finds`",
    ),
    "coverage": Key("share", "The share of the hidden failures that it can reveal.", 1),
    "full_every": Key(
        "duration?", "The calendar interval of full tests, which reveal the other failures too.", "never"
    ),
}
_STRUCTURE = {
    "series": Key("[block]", "Members that must all work."),
    "parallel": Key("[block]", "Members that all run, of which `need` must work."),
    "standby": Key("[block]", "Members in order of preference. Only as many run as are needed."),
    "need": Key("whole", "How many members of a parallel or standby block must work.", 1),
    "kind": Key(
        "word", "With `members`: lets a parameter choose the kind of block.", words=("series", "parallel", "standby")
    ),
    "members": Key("[block]", "The members of a block that has `kind`."),
    "rotate": Key("duration?", "In a standby block: the interval at which its first member goes to the end.", "never"),
    "switch_back": Key(
        "flag", "In a standby block: `false` keeps a running member on until it is out, or the block rotates.", True
    ),
    "load_sharing": Key(
        "loads?",
        "In a parallel block: for each number of members working, the speed at which they age, as in {1: 3, 2: 1.4}.",
        otherwise="a speed of 1",
    ),
    "network": Key("*[text]", "One-way links: for `in` and for each member, the members that it leads to, or `out`."),
}
_WHILE_DOWN = {
    "wear": Key("flag", "Whether a part's wear, age and shocks go on while a block that holds it is down.", False),
    "repairs": word_key(
        "Which repairs go on during a stop. With `cause`, only those on parts whose blocks are all down.",
        "all",
        "cause",
    ),
    "overrun": word_key(
        "When the plant could start, unfinished opportunistic work is given up (`drop`) or keeps it down (`wait`).",
        "drop",
        "wait",
    ),
}
_COMMON_CAUSE = {
    "members": needed(
        "[text]", "The components, types or groups that it fails, with all copies; or modes: `pump.seal`."
    ),
    "beta": Key(
        "share",
        "The share of the members' failure rate that is common to all. They need one stage and one exponential `life`.",
    ),
    "shock": Key(
        "time?", "In place of `beta`: the time between common shocks, which add to the members' own failures."
    ),
    "beta_detected": Key("share", "The beta of the failures that diagnostics show.", otherwise="as `beta`"),
}
_CREW = {
    "size": Key("whole", "How many repairs can go on at once.", 1),
    "serves": Key("[text]", "The components, groups or types that it repairs.", otherwise="all of them"),
    "order": word_key(
        "`fifo` is first come, first served. With `priority`, a component earlier in `serves` interrupts a later one.",
        "fifo",
        "priority",
    ),
    "cost_rate": Key("rate", "The cost of each member per unit of time, whether busy, idle or off.", 0),
    "hours": Key("shifts", "When its repairs advance.", "always"),
}
_HOURS = {
    "days": Key("[text]", "The days on which a shift starts, from `mon` to `sun`.", "all"),
    "from": Key("number", 'When a shift starts, as "07:30" or in hours from 0 to 24.', 0),
    "to": Key("number", "When it ends. If that is before `from`, it is on the next day.", 24),
    "months": Key("[text]", "The months of work, from `jan` to `dec` or from 1 to 12.", "all"),
}
_SPARE = {
    "stock": needed("whole", "The spares on the shelf at time 0. With 0, each is ordered when it is needed."),
    "lead_time": needed(
        "time", "The time from an order to its arrival. Each has its own, so one may overtake another."
    ),
    "reorder_at": Key(
        "whole",
        "Order whenever the shelf, plus those on order, less the repairs waiting, falls to this. It may be −1, and "
        "must be below `stock`.",
        otherwise="`stock` − 1",
    ),
    "order_size": Key("whole", "The spares in one order.", 1),
    "order_cost": Key(
        "cyclic", "Paid for each order, whatever its size. Put the spares' price here or in the repair's `cost`.", 0
    ),
    "holding_cost": Key("rate", "The cost of each spare on the shelf, per unit of time.", 0),
}
_SHUTDOWN = {
    "every": needed("duration?", "The calendar interval."),
    "takes": Key("time", "How long the whole plant is down. Nothing wears meanwhile.", 0),
    "work": Key("*job", "For each component or type, the repair done in it. A component's entry overrides its type's."),
    "first": Key("duration", "The first date.", otherwise="one interval"),
    "cost": Key("cyclic", "Paid when it begins.", 0),
}
_SHUTDOWN_WORK = {
    "do": needed("text", "The repair to do, or `none`."),
    "nth": Key("whole", "With 2, it is done the 2nd, 4th, … time that the shutdown takes place.", 1),
    "min_age": _MIN_AGE,
}
_DIAGRAM = {
    "states": Key("*state", "The states of the plant."),
    "transitions": Key("[transition]", "The ways out of the states. Those of a state race, from the moment of entry."),
    "start": Key("text", "The state at time 0.", otherwise="the first"),
    **_OF_ANY_MODEL,
}
_STATE = {
    "up": needed("flag", "Whether the plant works in this state: true or false."),
    "cost_rate": Key("rate", "The cost of each unit of time in this state.", 0),
    "capacity": Key("rate?", "What the plant delivers in this state, if it is up.", otherwise="all the demand"),
}
_TRANSITION = {
    "from": needed("text", "The state that it leaves."),
    "to": needed("choice", "The state that it enters, or a map of states to probabilities."),
    "after": needed("time", "The time from entering the state."),
    "cost": Key("cyclic", "Paid each time that it is taken.", 0),
}
_CYCLE = {
    "cycle": needed("steps", "The values, in equal steps from time 0: a list, or a column of a file."),
    "period": needed("duration", "The time after which they repeat, such as 1 week."),
}
_RANGE = {
    "min": needed("number", "The least value."),
    "max": needed("number", "The greatest value."),
    "log": Key("flag", "Spread the values by ratio, not by difference. Both ends must be above 0.", False),
    "step": Key("number", "Take only `min`, and whole steps of this size above it. A count needs this or a list."),
    "points": Key("whole", "In a sweep without `step`: the number of values, ends included.", 11),
    "values": Key("[any]", "A list of values, in place of `min`, `max`, `log`, `step` and `points`."),
    "each": Key(
        "flag", "Give each row of the register that uses the parameter its own variable, TAG.parameter.", False
    ),
    "standard": Key("[number]", "In a search with `each`: values within the range, on which the plan is offered too."),
}
_STUDY = {
    "kind": needed("text", "The question that is asked."),
    "description": _NOTE,
    "set": Key("*any", "Parameter values for this study alone."),
    "horizon": Key("duration?", "Also give results from the plant's start up to this time."),
    "spread": Key("flag", "Also give how one plant's horizon or life may turn out, in all and year by year.", False),
    "show": Key(
        "[text]", "Figures of one plant's luck to add to the metrics, such as chance(mean_availability < 0.98)."
    ),
    "seed": Key("whole", "Fixes the random numbers of searches, draws and simulations.", 0),
    "method": word_key(
        "`auto` simulates only where no exact method is valid. `exact` refuses instead, with the reason, or leaves out "
        "a metric that nothing asks for. `simulate` always does.",
        "auto",
        "exact",
        "simulate",
    ),
    "precision": Key("number", "The relative standard error at which a simulation may stop.", 0.005),
    "max_events": Key("whole", "The most events to simulate for one result.", MAX_EVENTS),
}
_SEARCH = {
    "vary": needed("*range", "The parameters to choose, each with a list of values or {min, max}."),
    "minimize": Key("[text]", "A metric, a statistic such as p90(METRIC), or arithmetic on them. Two give a front."),
    "maximize": Key("[text]", "The same, to be made large. It may also be a variable, such as `$interval`."),
    "subject_to": Key("[text]", "Limits, such as `availability >= 0.99` or `$T1 >= $T2`."),
    "search": word_key("The method of search.", *SEARCHES),
    "budget": Key("whole", "The most candidates to evaluate, polish included.", otherwise="set by the search"),
    "time_limit": TIME_LIMIT,
    "patience": Key("whole", "Stop exploring, and polish, after this many evaluations without a gain."),
    "population": Key("whole", "The candidates in each generation.", otherwise="set by the budget"),
    "runs": Key(
        "whole",
        "How many seeds the `auto` search tries. In a simulated model, how many explored points get a descent; 1 "
        "allows no other start.",
        otherwise="set by the search",
    ),
    "polish": Key("flag", "Whether to end by refining the continuous variables.", True),
}
_OPTIONS = {
    "working": Key(
        "by_stage",
        "The repairs that may be ordered while it works, beside doing nothing; or such a list for each stage. It takes "
        "the place of `preventive`.",
    ),
    "failed": Key(
        "[text]",
        "The repairs of which one must be chosen once it has failed; `none` leaves it failed for now. It takes the "
        "place of `corrective` and `after_shock`.",
    ),
}

SECTIONS: dict[str, dict[str, Key]] = {
    "file": _FILE,
    "time": _LAWS | {"fitted": Key("text", "The name of a distribution that is fitted under `data`.")},
    "spread": _RANGE | _LAWS | {"normal": Key("normal", "The normal distribution. Give `mean` and `sd`.")},
    **DISTRIBUTIONS,
    "normal": {"mean": Key("number", "The mean."), "sd": Key("number", "The standard deviation.")},
    "range": _RANGE,
    "cycle": _CYCLE,
    "plant": _PLANT,
    "life_cycle": {
        "life": needed("duration", "How long the plant is to run, such as 20 y."),
        "discount_rate": Key("share", "The rate at which costs are discounted, per year, such as 0.08.", 0),
    },
    "component": _COMPONENT,
    "typed": _COMPONENT | {"type": Key("text", "One of the `types`, whose keys it has unless it gives its own.")},
    "mode": _MODE,
    "stage": _STAGE,
    "degradation": _DEGRADATION,
    "gamma_process": _GAMMA_PROCESS,
    "start": _START,
    "repair": _REPAIR,
    "preventive": _PREVENTIVE,
    "inspection": _INSPECTION,
    "opportunistic": {"do": _SHUTDOWN_WORK["do"], "min_age": _MIN_AGE},
    "structure": _STRUCTURE,
    "while_down": _WHILE_DOWN,
    "common_cause": _COMMON_CAUSE,
    "crew": _CREW,
    "hours": _HOURS,
    "spare": _SPARE,
    "shutdown": _SHUTDOWN,
    "shutdown_work": _SHUTDOWN_WORK,
    "diagram": _DIAGRAM,
    "state": _STATE,
    "transition": _TRANSITION,
    "study": _STUDY,
    "search": _SEARCH,
    "options": _OPTIONS,
}
