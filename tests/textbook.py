"""Slow, plain versions of the filters, straight from their equations. Each step maps (x, P) to (x, P)."""

from dataclasses import dataclass

import numpy as np
from scipy import stats


@dataclass
class System:
    F: np.ndarray
    C: np.ndarray
    Q: np.ndarray
    R: np.ndarray
    x0: np.ndarray
    P0: np.ndarray

    def __iter__(self):
        return iter(vars(self).values())

    def simulate(self, random, steps, gaps=0.0):
        x, rows = random.multivariate_normal(self.x0, self.P0), []
        noises = (random.multivariate_normal(np.zeros(len(S)), S, steps) for S in (self.Q, self.R))
        for w, e in zip(*noises, strict=True):
            x = self.F @ x + w
            rows.append(self.C @ x + e)
        return np.where(random.random((steps, len(self.R))) < gaps, np.nan, rows)


def random_covariance(random, size, rank=None):
    factor = random.standard_normal((size, rank or size + 3))
    return factor @ factor.T / factor.shape[1]


def random_system(random, states=6, readings=4):
    """Stable and non-symmetric, with every covariance full and correlated."""
    F = random.standard_normal((states, states))
    F *= 0.9 / np.abs(np.linalg.eigvals(F)).max()
    Q, R, P0 = (random_covariance(random, size) for size in (states, readings, states))
    return System(F, random.standard_normal((readings, states)), Q, R, random.standard_normal(states), P0)


def correct(x, P, y, predicted, cross, S):
    """Returns also the normalized innovation squared and the log-likelihood."""
    seen = ~np.isnan(y)
    if not seen.any():
        return x, P, 0.0, 0.0
    S, e = S[np.ix_(seen, seen)], (y - predicted)[seen]
    K = cross[:, seen] @ np.linalg.inv(S)
    return x + K @ e, P - K @ S @ K.T, e @ np.linalg.solve(S, e), stats.multivariate_normal(cov=S).logpdf(e)


def kalman_step(x, P, y, F, C, Q, R):
    return extended_step(x, P, y, lambda x: F @ x, lambda x: F, lambda x: C @ x, lambda x: C, Q, R)


def extended_step(x, P, y, f, df, h, dh, Q, R):
    x, P = f(x), df(x) @ P @ df(x).T + Q
    C = dh(x)
    return correct(x, P, y, h(x), P @ C.T, C @ P @ C.T + R)


def unscented_transform(f, x, P, alpha, beta, kappa):
    n = len(x)
    spread = alpha**2 * (n + kappa)
    offsets = np.linalg.cholesky(spread * P).T
    points = np.vstack([x, x + offsets, x - offsets])
    weights = np.r_[1 - n / spread, np.full(2 * n, 0.5 / spread)]
    images = np.array([f(point) for point in points])
    mean = weights @ images
    weights[0] += 1 - alpha**2 + beta
    return mean, ((points - x).T * weights) @ (images - mean), ((images - mean).T * weights) @ (images - mean)


def unscented_step(x, P, y, f, h, Q, R, alpha=1.0, beta=2.0, kappa=0.0):
    x, _, P = unscented_transform(f, x, P, alpha, beta, kappa)
    predicted, cross, S = unscented_transform(h, x, P + Q, alpha, beta, kappa)
    return correct(x, P + Q, y, predicted, cross, S + R)
