"""How large a study file may be. All lie well above real use; docs/reference/limits.md lists them."""

FILE_BYTES = 2_000_000
NESTING = 64
VALUES = 200_000
CHARACTERS = 2_000_000
KEY_LENGTH = 200
TEXT_LENGTH = 10_000
CURRENCY_LENGTH = 12
LABEL_LENGTH = 80
EXPRESSION_TOKENS = 300
EXPRESSION_NESTING = 30
PARAMETERS = 5_000
STUDIES = 500
REREAD_VALUES = 10_000_000
MISTAKES = 100
COUNT = 1_000
UNITS = 50_000
TAG_LENGTH = 100
STAGES = 50
MODES = 60
#: The way from new to failure, in scales of the gamma process.
WEAR_SCALES = 1_000_000
SHUTDOWNS = 100
COMMON_CAUSES = 10_000
STORES = 10_000
STOCK = 10_000
PLACES = 200_000
LINKS = 100_000
NTH = 1_000
OUTCOMES = 200
SWEEP_POINTS = 5_000_000
LISTED_VALUES = 15_000_000
FIGURES_OF_LUCK = 100
STANDARD_VALUES = 100
DRAWS = 100_000
EVALUATIONS = 10_000_000
EVENTS = 10**13
REVIEWS = 100_000
#: Of an importance study: the cut sets listed, and the components for each of which the whole plant is solved again.
CUT_SETS = 20
SOLVED_AGAIN = 250

# A register's type is read again for each of its rows.
REGISTER_VALUES = 6_000_000
REGISTER_REREAD_VALUES = 50_000_000

# The rows of a diagram, which are its states and transitions, have limits of their own.
DIAGRAM_FILE_BYTES = 200_000_000
DIAGRAM_VALUES = 10_000_000
DIAGRAM_CHARACTERS = 200_000_000
DIAGRAM_REREAD_VALUES = 100_000_000
#: No valid row holds more values. What a row holds beyond these counts toward `VALUES` and `CHARACTERS`.
ROW_VALUES = 250
ROW_CHARACTERS = 10_000
