"""Searches over a `Problem`: variables, objectives, constraints and a function that scores a whole batch.

Importing this package imports only NumPy. DEAP, pymoo, Optuna and SciPy load when a search needs them.
"""

from .allocation import Allocation, allocate
from .driver import search
from .options import SEARCHES, Options, check_options
from .outcome import Outcome
from .plan import planned_budget
from .problem import Batch, Categorical, Continuous, Problem, Scores, Stepped, Variable
from .profiles import Profile, inspect_optimum
from .rounding import best_rounded

__all__ = [
    "SEARCHES",
    "Allocation",
    "Batch",
    "Categorical",
    "Continuous",
    "Options",
    "Outcome",
    "Problem",
    "Profile",
    "Scores",
    "Stepped",
    "Variable",
    "allocate",
    "best_rounded",
    "check_options",
    "inspect_optimum",
    "planned_budget",
    "search",
]
