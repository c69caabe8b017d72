"""How much a study works out and lists, and how much of it a report shows."""

from ..models.limit_table import LimitTable
from ..optim.checks import MOST_ENUMERATED
from ..optim.driver import MOST_FRONT_ROWS

_results = LimitTable("Runs and results", "the rest is left out")
WORKERS = _results(61, "Local workers, since Windows waits on no more", "The run is refused")
# `optim` stands alone, so it keeps these two values itself.
_results(MOST_ENUMERATED, "Points of an `exhaustive` search, which must also fit its `budget`", "The file is refused")
_results(MOST_FRONT_ROWS, "Rows of a front", "It is thinned, even if it is proven")
SIMULATED_FRONT_ROWS = _results(25, "Rows of a simulated front", "It is thinned")
#: A note on each row would slow the export of a larger table.
SIL_ROWS = _results(10_000, "Rows of a study that get their `sil`", "The rows have `pfd_average` alone")
CUT_SETS = _results(20, "Cut sets that an importance study lists")
SOLVED_AGAIN = _results(
    250,
    "Components and common causes for each of which an importance study solves the whole plant again",
    "Only those with the largest shares of the downtime are ranked, with a warning",
)
RULE_LINES = _results(
    2_000,
    "Lines of a rule in the JSON, `rules.csv` and the workbook",
    "The most frequent are kept; `all_rules.csv` has them all",
)
_LOSS = "The loss of the short form is stated"
SHORT_LINES = _results(8, "Lines of a rule's short form for a working component, and as many for a failed one", _LOSS)
SHORT_CLAUSES = _results(3, "Clauses in a line of the short form", _LOSS)
SHEET_ROWS = _results(
    1_048_575, "Rows below the header of a sheet, as in Excel", "The summary sheet says that it is cut"
)

_report = LimitTable("The report", "a note says what is left out. The CSV files hold every row")
CURVE_POINTS = _report(600, "Points of a curve", "The lowest and highest of each stretch are kept, so peaks remain")
MAP_SIDE = _report(80, "Cells on a side of a heat map", "They are picked evenly, so a narrow peak can be missed")
BARS = _report(16, "Parts or parameters in a bar chart")
CHARTS = _report(12, "Charts of one sort in a study, such as one for each parameter of a sweep")
BEST_VALUE_CHARTS = _report(6, "Charts of the best values in a sweep that optimises")
VARIABLE_CHARTS = _report(
    9,
    "Charts of a search's variables. Of more than four, only those get one that a limit needs, or that are clearly "
    "worth over 2% of the largest worth",
)
TABLE_ROWS = _report(40, "Rows of a table, but for those of changes and of years", "About half as many are shown")
PLAN_LINES = _report(1_000, "Lines of a plan")
RANKED_PARTS = _report(12, "Parts in a breakdown", "Each ranking has 10 lines, and the rest as one")
TIMELINE_LINES = _report(24, "Lines of a timeline")
BOXES = _report(80, "Parts in a block diagram", "About half as many are drawn, and one box for the rest")
_ONE_BOX = "It is one box"
NETWORKS = _report(8, "Networks that are drawn", "Each of the others is one box")
DRAWN_MEMBERS = _report(300, "Members of a network that is drawn", _ONE_BOX)
DRAWN_LINKS = _report(1_500, "Links of a network that is drawn; fewer if many are long", _ONE_BOX)
DRAWN_STATES = _report(24, "States of a state diagram", "It is not drawn")
TOLD_ROWS = _report(300, "States and transitions told in words, also by `availopt check`", "Counts and the first few")
