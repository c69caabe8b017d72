"""Grades each search against true optima and true fronts, beside stock searches on the same budgets.

Run: python benchmarks/searches.py [--cases NAME...] [--searches NAME...] [--seeds N] [--budgets N...]
"""

import argparse
import time

import numpy as np
import search_stock
from search_cases import CASES, Case

OWN = ("auto", "ga", "bayes", "nsga2")
SINGLE, FRONT = ("auto", "ga", "pymoo", "random"), ("nsga2", "pymoo", "random")
#: Budgets and their searches. None leaves the budget to the product, and the stock searches get the round figure
#: above what it took. Optuna's trials are slow to draw, so they have only the small budgets.
ROUNDS: dict[str, list[tuple[int | None, tuple[str, ...]]]] = {
    "age": [(None, ("auto",)), (700, SINGLE[1:]), (100, (*SINGLE, "bayes", "tpe"))],
    "pump": [(None, ("auto",)), (1600, SINGLE[1:]), *((n, (*SINGLE, "bayes", "tpe")) for n in (200, 100))],
    "subsystems": [(None, ("auto",)), (50_000, ("ga",)), (10_000, SINGLE[1:]), (100, (*SINGLE[1:], "bayes", "tpe"))],
    "age-front": [(None, ("auto",)), (1200, FRONT[1:]), (100, (*FRONT, "bayes", "tpe"))],
    "pump-front": [(None, ("auto",)), (2400, FRONT[1:]), (100, (*FRONT, "bayes", "tpe"))],
}


def measure(case: Case, name: str, seeds: int, budget: int | None) -> str:
    """A line of the table. A seed is on target within 0.01% of an optimum, or 0.5% of a hypervolume."""
    began = time.process_time()
    if name in OWN:
        answers, counts = zip(*(case.solve(name, seed, budget) for seed in range(seeds)), strict=True)
    else:
        assert budget
        answers, counts = tuple(search_stock.solve(name, case.problem, seeds, budget)), (budget,)
    seconds = (time.process_time() - began) / seeds
    gaps = np.array([case.gap(answer) for answer in answers])
    hits = int((gaps <= (5e-3 if case.optimum is None else 1e-4)).sum())
    return f"{max(counts):>12,}{np.median(gaps):>12.2e}{gaps.max():>12.2e}{f'{hits}/{seeds}':>11}{seconds:>9.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    everything = (*OWN, *search_stock.STOCK)
    parser.add_argument("--cases", nargs="+", choices=list(CASES), default=list(CASES))
    parser.add_argument("--searches", nargs="+", choices=everything, default=everything)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--budgets", nargs="+", type=int, help="run the searches at these budgets, not the usual ones")
    chosen = parser.parse_args()
    print(f"{'case':12}{'search':8}{'budget':>8} evaluations  median gap   worst gap  on target  CPU s", flush=True)
    for label in chosen.cases:
        case = CASES[label]
        rounds = [(budget, everything) for budget in chosen.budgets] if chosen.budgets else ROUNDS[label]
        for budget, names in rounds:
            for name in names:
                if name in chosen.searches and (name != "ga" or case.optimum):
                    line = measure(case, name, chosen.seeds, budget)
                    print(f"{label:12}{name:8}{budget or 'default':>8}{line}", flush=True)


if __name__ == "__main__":
    main()
