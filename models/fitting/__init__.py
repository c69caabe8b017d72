"""Maximum-likelihood fits of time distributions to censored records."""

from .lifetimes import fit_lives
from .lives import Lives
from .maximise import FitError
from .paths import Cycle
from .result import Fit
from .stages import fit_stages

__all__ = ["Cycle", "Fit", "FitError", "Lives", "fit_lives", "fit_stages"]
