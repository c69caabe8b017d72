"""Why a model gave no number."""


class ModelError(Exception):
    """The model itself is at fault, whichever method is used."""


class NotExact(Exception):
    """No exact method is valid. The message names the feature that rules them out."""


class SolverError(Exception):
    """A valid method did not reach its accuracy."""
