"""Maximum-likelihood fits of time distributions to censored records."""

from .lifetimes import fit_lives, fit_power_law
from .lives import Lives
from .maximise import FitError
from .paths import Cycle
from .result import Fit
from .stages import fit_stages
from .trend import trend

__all__ = ["Cycle", "Fit", "FitError", "Lives", "fit_lives", "fit_power_law", "fit_stages", "trend"]
