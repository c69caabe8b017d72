"""Searches over a `Problem`: variables, objectives, constraints and a function that scores a whole batch.

Importing this package imports only NumPy. DEAP, pymoo, Optuna and SciPy load when a search needs them.
"""

from .driver import search
from .options import Options
from .outcome import Outcome
from .problem import Categorical, Continuous, Problem, Scores, Stepped

__all__ = ["Categorical", "Continuous", "Options", "Outcome", "Problem", "Scores", "Stepped", "search"]
