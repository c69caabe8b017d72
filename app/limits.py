"""How large things may be in the workbench."""

from ..models.limit_table import LimitTable

_bench = LimitTable("The workbench", "it is refused")
UPLOAD_BYTES = _bench(50_000_000, "Bytes in an uploaded table", "Copy it into the folder, and choose it there")
STUDY_BYTES = _bench(500_000, "Bytes in a study file", "It does not open. Use `availopt run`")
TYPES = _bench(200, "Types in a new study that is made from a register")
SLIDERS = _bench(40, "Sliders", "The later parameters have none")
UNDO_STEPS = _bench(200, "Steps that can be undone", "The oldest are dropped")
