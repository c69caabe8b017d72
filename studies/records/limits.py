"""How large a table may be: a file of records, a register, or the values of a cycle."""

import csv

from ...models.limit_table import LimitTable
from ..errors import InputError, Mistake

_table = LimitTable("Records, registers and other tables", "the file is refused, with exit status 2")
FILE_BYTES = _table(250_000_000, "Bytes in a file")
ROWS = _table(3_000_000, "Rows")
COLUMNS = _table(1_000, "Columns, not counting empty cells at the end of a row")
HEADER_ROWS = _table(100, "The row of the header")
_table(csv.field_size_limit(), "Characters in a cell of a text file")
UNPACKED_BYTES = _table(500_000_000, "Bytes in a workbook, when unpacked")
#: A small workbook can declare billions.
WORKBOOK_CELLS = _table(50_000_000, "Cells of a workbook, counting the empty ones to the left of a value")
#: These cannot be passed over in bulk.
PARSED_EMPTY_CELLS = _table(3_000_000, "Cells of a workbook that hold an empty text, or have no address")
WORKBOOK_ITEMS = _table(1_000_000, "Merged ranges in a sheet, and styles or names in a workbook")
WORKBOOK_ELEMENTS = _table(5_000_000, "Distinct texts of a workbook, and XML elements that are no row, cell or value")
XML_DEPTH = _table(100, "Levels of XML in a workbook")
SHEETS = _table(200, "Sheets of a workbook, unless `sheet` names one")
NUMBER = _table(1e15, "Size of a time or a count. One other than 0 must be at least its inverse")
YEARS = _table(range(1902, 2200), 'The year of a date. Systems write earlier and later ones for "no date"')
CONTAINED_TEXTS = _table(100, "Entries with `contains`, for one column or one meaning")
GROUPS = _table(200, "Modes, classes and pairs of them that one entry fits apart")
ASSETS = _table(10**9, "`assets`, as a number")
STAGES = _table(12, "Entries in the `stages` of an inspection history")
RATING_STEPS = _table(500, "Steps between two visits, in a fit of ratings")
REGISTER_ROWS = _table(20_000, "Rows of a register that pass its filters")
CYCLE_STEPS = _table(110_000, "Values of one cycle, in a column or in a list")
_UNCHECKED = "The later rows raise no doubt"
SURVEYED_ROWS = _table(20_000, "Rows in which unused columns are checked for doubts", _UNCHECKED)
SURVEYED_CELLS = _table(1_000_000, "Cells in those rows", _UNCHECKED)
MISTAKES_SHOWN = _table(20, "Faulty cells of a file of records that are named", "The rest are counted")


def exceeded(file: str, limit: int, what: str, mend: str = "Split it, or remove what is not needed.") -> InputError:
    """The error for a file that is past a limit."""
    return InputError(Mistake(file, None, "", f"is past the limit of {limit:,} {what}. {mend}"))
