"""How large things may be in the workbench; docs/reference/limits.md lists them."""

UPLOAD_BYTES = 50_000_000
STUDY_BYTES = 500_000
UNDO_STEPS = 200
#: Of a new study that is made from a register.
TYPES = 200
SLIDERS = 40
