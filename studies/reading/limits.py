"""How large a study file may be, and what its numbers may be. All lie well above real use."""

from ...models.limit_table import LimitTable

_REFUSED = "the file is refused, with exit status 2"

_file = LimitTable("The study file", _REFUSED)
FILE_BYTES = _file(2_000_000, "Bytes in a study file or a model file")
NESTING = _file(64, "Levels of maps, lists and blocks")
VALUES = _file(200_000, "Values, counting each use of an alias or a parameter")
CHARACTERS = _file(2_000_000, "Characters in all values, counting each use of an alias")
TEXT_LENGTH = _file(10_000, "Characters in one text")
KEY_LENGTH = _file(200, "Characters in one key")
CURRENCY_LENGTH = _file(12, "Characters in `currency`")
LABEL_LENGTH = _file(80, "Characters in one of the `labels`")
EXPRESSION_TOKENS = _file(300, "Numbers, names and signs in one expression")
EXPRESSION_NESTING = _file(30, "Levels of nesting in one expression")
PARAMETERS = _file(5_000, "Parameters; also those under `uncertain` or in one `sensitivity` study, after `each`")
STUDIES = _file(500, "Studies")
REREAD_VALUES = _file(
    10_000_000,
    "Values in the model, times its readings: one for each study, policy, and listed option that is no number",
)
MISTAKES = _file(100, "Mistakes reported at once", "Checking stops. Mend those and check again")

_model = LimitTable("The model", _REFUSED)
COUNT = _model(1_000, "`count` of one component")
UNITS = _model(50_000, "Units in all; also blocks, `need`, and a crew's `size`")
PLACES = _model(200_000, "Places in the structure, counting a shared unit in each")
LINKS = _model(100_000, "Links of one network")
STAGES = _model(50, "Stages of one component")
MODES = _model(60, "Modes of one component")
OUTCOMES = _model(200, "Outcomes of one choice")
SHUTDOWNS = _model(100, "Shutdowns")
NTH = _model(1_000, "`nth` of work in a shutdown")
COMMON_CAUSES = _model(10_000, "Common causes")
STORES = _model(10_000, "Kinds of spare")
STOCK = _model(10_000, "A store's `stock`, `reorder_at` and `order_size`")

_number = LimitTable(
    "Numbers",
    f"{_REFUSED}. If that happens only at some points of a search, a sweep or the draws, those fail with a warning",
)
LARGEST = _number(1e100, "Size of any number. A time, rate or cost other than 0 must be at least its inverse")
SHAPE = _number((0.01, 10_000), "Weibull or gamma `shape`")
SIGMA = _number((1e-6, 20), "Lognormal `sigma`")
MU = _number((-200, 200), "Lognormal `mu`")
AGE_FACTOR = _number((0, 10), "A repair's `age` factor")
SPEED = _number((0.001, 1000), "A speed under `load_sharing`")
TOTAL_CHANCE = _number(2e-6, "How far a choice's probabilities may sum from 1. They are then scaled to 1")
WEAR_SCALES = _number(1_000_000, "Scales of a gamma process from `new` to `fails_at`. The least is its inverse")

_study = LimitTable("Studies", _REFUSED)
SWEEP_POINTS = _study(5_000_000, "Points of one sweep, or steps of one range")
LISTED_VALUES = _study(15_000_000, "Listed and stepped values in all of a file's ranges")
STANDARD_VALUES = _study(100, "`standard` values of one range")
FIGURES_OF_LUCK = _study(100, "Quantiles and chances in one study")
EVALUATIONS = _study(10_000_000, "`budget` and `patience`")
POPULATION = _study((2, 10_000), "`population`")
RUNS = _study(100, "`runs`")
DRAWS = _study(100_000, "`draws`")
SEED = _study(2**53, "`seed`")
PRECISION = _study((1e-6, 0.5), "`precision`")
EVENTS = _study((10_000, 10**13), "`max_events`")
REVIEWS = _study(100_000, "Reviews in the life, in a `policy` study that minimises `life_cycle_cost`")

_register = LimitTable("A register", _REFUSED)
TAG_LENGTH = _register(100, "Characters in a tag or a group's name")
REGISTER_VALUES = _register(6_000_000, "Values in its cells and types, counting a type once for each of its rows")
REGISTER_REREAD_VALUES = _register(50_000_000, "Those values, times the model's readings")
CHAINED_PARAMETERS = _register(100, "Parameters of one row that each need the next")

_diagram = LimitTable("A model with `states` and `transitions`", _REFUSED)
_ORDINARY = "The rest counts toward the limits of the study file"
DIAGRAM_FILE_BYTES = _diagram(200_000_000, "Bytes in its file")
DIAGRAM_VALUES = _diagram(
    10_000_000,
    "Values in its states and transitions, which count apart unless a parameter holds their list. A state is 2 values "
    "and an exponential transition 6, so this is some 300,000 states with five transitions each",
)
DIAGRAM_CHARACTERS = _diagram(200_000_000, "Characters in them, keys included")
DIAGRAM_REREAD_VALUES = _diagram(100_000_000, "Values in them, times the model's readings")
#: No valid row holds more.
ROW_VALUES = _diagram(250, "Values in one state or transition", _ORDINARY)
ROW_CHARACTERS = _diagram(10_000, "Characters in one state or transition", _ORDINARY)
