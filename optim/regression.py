"""Linear regression that carries what earlier rounds found into the next one."""

from dataclasses import dataclass

import numpy as np

from .problem import Floats, Indices

#: A coefficient this many variances from its prior mean is taken to have changed.
_SURPRISE = 6
#: Of a standard normal number.
_MEDIAN_SQUARE = 0.455


@dataclass
class Belief:
    """Independent normal laws for some coefficients. An infinite variance means that nothing is known."""

    mean: Floats
    variance: Floats

    @classmethod
    def blank(cls, size: int, variance: Floats | float = np.inf) -> "Belief":
        return cls(np.zeros(size), np.full(size, variance))

    def __add__(self, other: "Belief") -> "Belief":
        return Belief(self.mean + other.mean, self.variance + other.variance)

    def __mul__(self, factor: Floats | float) -> "Belief":
        return Belief(self.mean * factor, self.variance * factor**2)

    @property
    def sd(self) -> Floats:
        return np.sqrt(self.variance)

    def learn(self, which: Indices, design: Floats, values: Floats) -> float:
        """Updates these coefficients from values = design · θ + noise, with a column for each, and gives s².

        The posterior has the precision XᵀX / s² + diag(1 / prior variance), where s² is the residual variance of
        least squares. The prior is first widened until it explains how far least squares lies from it (empirical
        Bayes), so it counts for much only where the data bear it out.
        """
        if not len(which):
            return 0.0
        gram = design.T @ design + 1e-9 * np.eye(len(which))
        inverse = np.linalg.inv(gram)
        plain = inverse @ (design.T @ values)
        freedom = max(len(values) - len(which) - 1, 1)
        noise = float(np.square(values - design @ plain).sum()) / freedom
        if noise == 0:
            self.mean[which], self.variance[which] = plain, 0.0
            return 0.0
        prior = _widened(self.variance[which], np.square(plain - self.mean[which]), noise * np.diag(inverse))
        weight = noise / prior
        covariance = np.linalg.inv(gram + np.diag(weight))
        self.mean[which] = covariance @ (design.T @ values + weight * self.mean[which])
        self.variance[which] = noise * np.diag(covariance)
        return noise

    def add_slight(self, which: Indices, design: Floats, others: Floats, values: Floats, noise: float) -> None:
        """Updates coefficients that explain little of the `values`, each by itself, beside the columns `others`."""
        if not len(which):
            return
        gram = others.T @ others + 1e-9 * np.eye(others.shape[1])
        apart = design - others @ np.linalg.solve(gram, others.T @ design)
        spread = np.square(apart).sum(axis=0)
        seen = spread > 1e-6
        which = which[seen]
        estimates = values @ apart[:, seen] / spread[seen]
        sampling = np.maximum(noise / spread[seen], 1e-300)
        weights = 1 / (1 + sampling / np.maximum(self.variance[which], 1e-300))
        self.mean[which] += weights * (estimates - self.mean[which])
        self.variance[which] = weights * sampling

    def around_a_multiple(self, sizes: Floats, shared: float, own: float) -> "Belief":
        """The posterior if each coefficient is its size times m + e, with m ~ N(0, shared²) and e ~ N(0, own²).

        The spread of e is widened to what the estimates show.
        """
        known = (sizes > 0) & np.isfinite(self.variance)
        found = Belief(np.zeros(len(sizes)), np.square(sizes) * (shared**2 + own**2))
        if not known.any():
            return found
        ratios = self.mean[known] / sizes[known]
        variances = self.variance[known] / np.square(sizes[known])
        spread = own**2
        for _ in range(5):
            weights = 1 / (spread + variances)
            doubt = 1 / (weights.sum() + 1 / shared**2)
            middle = doubt * (weights @ ratios)
            precision = np.square(weights).sum()
            excess = np.square(weights) @ (np.square(ratios - middle) - variances) / precision
            spread = max(own**2, excess - np.sqrt(2 / precision))
        believed = spread / (spread + variances)
        found.mean[known] = sizes[known] * (middle + believed * (ratios - middle))
        found.variance[known] = np.square(sizes[known]) * (believed * variances + np.square(1 - believed) * doubt)
        return found

    def pooled(self, other: "Belief") -> "Belief":
        """These laws, sharpened by `other` estimates that are off by unknown amounts.

        The variance of those offsets is judged from the median gap between the two, since a few may be far off.
        """
        mean, variance = self.mean.copy(), self.variance.copy()
        both = np.flatnonzero(np.isfinite(self.variance + other.variance) & (self.variance > 0))
        if len(both):
            miss = np.square(self.mean - other.mean)[both]
            own = self.variance[both]
            typical = float(np.median(own + other.variance[both]))
            offset = max(float(np.median(miss)) / _MEDIAN_SQUARE - typical, 0.0) + typical / np.sqrt(2 * len(both))
            doubt = other.variance[both] + offset
            doubt = np.where(miss > _SURPRISE * (doubt + own), miss, doubt)
            weight = own / (own + doubt)
            mean[both] += weight * (other.mean - self.mean)[both]
            variance[both] *= 1 - weight
        return Belief(mean, variance)


def _widened(prior: Floats, miss: Floats, sampling: Floats) -> Floats:
    """`miss` is each estimate's squared distance from its prior mean, and `sampling` its own variance."""
    known = np.isfinite(prior)
    if not known.any():
        return prior
    excess = max(float(np.mean((miss - sampling - prior)[known])), 0.0)
    doubt = float(np.median(sampling[known])) / np.sqrt(2 * known.sum())  # of that mean
    prior = prior + excess + doubt
    return np.asarray(np.where(miss > _SURPRISE * (prior + sampling), miss, prior))


def shrinkage(squares: Floats, variances: Floats) -> Floats:
    """The share of each of many estimates to believe, from their `squares` and their sampling `variances`.

    If the true values are normal around zero with the variance τ², that share is τ² / (τ² + v), and it is also the
    share of v that remains (empirical Bayes). τ² is the likeliest for the estimates, plus its own standard error.
    """
    if not (known := np.isfinite(variances) & (variances > 0)).any():
        return np.ones(len(squares))
    size = float(np.median(variances[known]))
    squares = squares / size
    variances = variances / size
    spread = 1.0
    for _ in range(20):
        weights = 1 / np.square(spread + variances[known])
        spread = max(float(weights @ (squares - variances)[known] / weights.sum()), 0.0)
    spread += np.sqrt(2 / weights.sum())
    spreads = np.where(squares > _SURPRISE * (spread + variances), squares, spread)
    return np.where(known, spreads / (spreads + variances), 1.0)
