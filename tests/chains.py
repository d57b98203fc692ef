"""The mass-spring-damper chain of Zare, Chen, Jovanovic and Georgiou (IEEE TAC, 2017)."""

import numpy as np
from scipy import linalg

ALPHA = 2.2


def mass_spring_damper(masses):
    """The dynamics, the true covariance under low-pass forcing, and the mask of the one-point correlations."""
    one, zero = np.eye(masses), np.zeros((masses, masses))
    springs = 2 * one - np.eye(masses, k=1) - np.eye(masses, k=-1)
    cascade = np.block([[zero, one, zero], [-springs, -one, one], [zero, zero, -one]])
    covariance = linalg.solve_continuous_lyapunov(cascade, -linalg.block_diag(zero, zero, one))
    chain = np.s_[: 2 * masses, : 2 * masses]
    return cascade[chain], covariance[chain], np.tile(one, (2, 2)) > 0
