"""Measures how often 95% intervals hold the truth. Run: python benchmarks/intervals.py [SAMPLES] [WORD IN A CASE]

Each line is one kind of simulated record. "B10" is the interval of the age by which a tenth fail, taken from the
draws that studies use. Samples that support no fit are counted as refused. With 2,000 samples, each share has a
standard error of 0.5%.
"""

import sys
from collections.abc import Callable
from functools import partial
from math import inf

import numpy as np
from scipy import special, stats

from availopt.models.fitting import Cycle, Fit, FitError, Lives, fit_lives, fit_power_law, fit_stages

#: For each distribution, its true parameters and SciPy's twin of it.
LAWS = {
    "weibull": ((2.0, 1000.0), lambda shape, scale: stats.weibull_min(shape, scale=scale)),
    "lognormal": ((6.5, 0.8), lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu))),
    "gamma": ((3.0, 300.0), lambda shape, scale: stats.gamma(shape, scale=scale)),
    "exponential": ((1000.0,), lambda mean: stats.expon(scale=mean)),
}
TRUE = {name: twin(*truth) for name, (truth, twin) in LAWS.items()}
NORMALS = special.ndtri(stats.qmc.Sobol(2, rng=0).random(1024))

Sampler = Callable[[str, int, np.random.Generator], Fit]


def complete(name: str, units: int, random: np.random.Generator) -> Fit:
    ages = TRUE[name].rvs(units, random_state=random)
    return fit_lives(Lives.of(ages, ages), name)


def censored(name: str, units: int, random: np.random.Generator) -> Fit:
    """Each unit is watched up to an age of its own. About 40% are still working."""
    ages = TRUE[name].rvs(units, random_state=random)
    limits = TRUE[name].ppf(random.uniform(0.25, 0.95, units))
    return fit_lives(Lives.of(np.minimum(ages, limits), np.where(ages <= limits, ages, inf)), name)


def stopped(name: str, units: int, random: np.random.Generator) -> Fit:
    """All are watched up to the median."""
    ages = TRUE[name].rvs(units, random_state=random)
    limit = TRUE[name].median()
    return fit_lives(Lives.of(np.minimum(ages, limit), np.where(ages <= limit, ages, inf)), name)


def inspected(name: str, units: int, random: np.random.Generator) -> Fit:
    """Failures are found at visits 300 apart."""
    after = TRUE[name].rvs(units, random_state=random) // 300 * 300
    return fit_lives(Lives.of(after, after + 300), name)


def power_law(name: str, failures: int, random: np.random.Generator) -> Fit:
    """One asset, watched until it is expected to have had so many failures."""
    shape, scale = LAWS[name][0]
    end = scale * failures ** (1 / shape)
    ages = np.sort(end * random.random(random.poisson(failures)) ** (1 / shape))
    return fit_power_law(Lives.of([*ages, end], [*ages, inf], [0, *ages]))


def history(name: str, cycles: int, random: np.random.Generator, stage: int) -> Fit:
    """Two stages with the same law, visited 300 apart."""
    after = TRUE[name].rvs((cycles, 2), random_state=random).cumsum(axis=1) // 300 * 300
    return fit_stages([Cycle(0, tuple((x, x + 300) for x in row)) for row in after.tolist()], 2, name)[stage]


CASES: dict[str, tuple[str, Sampler]] = {
    **{f"{name}, {how.__name__}": (name, how) for name in LAWS for how in (complete, censored)},
    "weibull, stopped": ("weibull", stopped),
    "weibull, inspected": ("weibull", inspected),
    "power law": ("weibull", power_law),
    "history, second stage": ("weibull", partial(history, stage=1)),
}


def measure(name: str, sampler: Sampler, units: int, samples: int) -> str:
    truth, _ = LAWS[name]
    random = np.random.default_rng(units)
    held = []
    for _ in range(samples):
        try:
            fit = sampler(name, units, random)
        except FitError:
            continue
        draws = fit.draw(NORMALS[:, : len(truth)])
        intervals = [*fit.intervals.values(), np.quantile(tenth(name, *draws.values()), [0.025, 0.975])]
        truths = [*truth, TRUE[name].ppf(0.1)]
        held.append([low <= true <= high for (low, high), true in zip(intervals, truths, strict=True)])
    shares = zip([*fit.parameters, "B10"], np.mean(held, axis=0), strict=True)
    return "  ".join(f"{key} {share:.1%}" for key, share in shares) + f"  refused {samples - len(held)}"


def tenth(name: str, *values: np.ndarray) -> np.ndarray:
    """The age by which a tenth fail."""
    with np.errstate(all="ignore"):
        return LAWS[name][1](*values).ppf(0.1)


def main() -> None:
    samples = int(sys.argv[1]) if sys.argv[1:] else 2000
    for case, (name, sampler) in CASES.items():
        if all(word in case for word in sys.argv[2:]):
            for units in (10, 60):
                print(f"{case:<24}{units:>4}  {measure(name, sampler, units, samples)}", flush=True)


if __name__ == "__main__":
    main()
