"""The matrix equations of the paper's model, n = 1,462, beside SciPy and slycot. Each answer's residual is checked."""

import numpy as np
import pytest
import slycot
from numpy.linalg import norm
from scipy import linalg

import windkf

PEERS = ("SciPy", "slycot")


def contest(measure, equation, solver, work):
    peers = [f"{peer} {equation}" for peer in PEERS if solver == "windkf"]
    return measure(f"{solver} {equation}", work, rounds=1, peers=peers)


@pytest.mark.parametrize("solver", [*PEERS, "windkf"])
def test_continuous_lyapunov(measure, paper_model, solver):
    A = np.array(paper_model._parts.prior.generator)
    Q = np.eye(len(A))
    solvers = {
        "SciPy": lambda: linalg.solve_continuous_lyapunov(A, -Q),
        "slycot": lambda: slycot.sb03md57(A.T.copy(), C=-Q)[2],
        "windkf": lambda: windkf.solve_lyapunov(A, Q),
    }
    X = contest(measure, "Lyapunov", solver, solvers[solver])
    assert norm(A @ X + X @ A.T + Q) < 1e-10 * norm(A) * norm(X)


@pytest.mark.parametrize("solver", [*PEERS, "windkf"])
def test_discrete_riccati(measure, paper_model, solver):
    parts = paper_model._parts
    A, B = parts.transition.T.copy(), parts.readout.linearized(parts.case).T.copy()
    Q, R = np.array(parts.process_noise), np.array(parts.readout.noise)
    solvers = {
        "SciPy": lambda: linalg.solve_discrete_are(A, B, Q, R),
        "slycot": lambda: slycot.sb02od(*B.shape, A, B, Q, R, "D")[0],
        "windkf": lambda: windkf.solve_riccati(A, B, Q, R, discrete=True),
    }
    X = contest(measure, "Riccati", solver, solvers[solver])
    closed = A - B @ np.linalg.solve(R + B.T @ X @ B, B.T @ X @ A)
    assert norm(A.T @ X @ closed + Q - X) < 1e-6 * norm(X)
