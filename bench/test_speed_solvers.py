"""The matrix equations of the paper's model, n = 1,462, beside SciPy and slycot, in processor time.

Each solver runs in a process of its own and has its answer's residual checked. The peers' Riccati solvers take many
minutes, so one that has used `--limit` seconds is stopped, and the table then gives a bound.
"""

import multiprocessing
import os
import signal

import numpy as np
import pytest
import slycot
from numpy.linalg import norm
from scipy import linalg

import windkf

PEERS = ("SciPy", "slycot")
pytestmark = pytest.mark.benchmark(timer=lambda: sum(os.times()[:4]))


@pytest.fixture
def contest(request, measure, tmp_path):
    """Times a solver and returns its answer."""

    def solve(work):
        signal.setitimer(signal.ITIMER_PROF, request.config.getoption("--limit"))
        np.save(tmp_path / "X.npy", work())

    def run(equation, solver, work):
        process = multiprocessing.get_context("fork").Process(target=solve, args=[work])
        peers = [f"{peer} {equation}" for peer in PEERS if solver == "windkf"]
        measure(f"{solver} {equation}", lambda: (process.start(), process.join()), rounds=1, peers=peers)
        if process.exitcode == -signal.SIGPROF:
            pytest.skip(f"{solver} was stopped: its time, and our ratio to it, are lower bounds")
        return np.load(tmp_path / "X.npy")

    return run


@pytest.mark.parametrize("solver", ["windkf", *PEERS])
def test_continuous_lyapunov(contest, paper_model, solver):
    A = np.array(paper_model._members[0].gridded.dynamics.prior.generator)
    Q = np.eye(len(A))
    solvers = {
        "SciPy": lambda: linalg.solve_continuous_lyapunov(A, -Q),
        "slycot": lambda: slycot.sb03md57(A.T.copy(), C=-Q)[2],
        "windkf": lambda: windkf.solve_lyapunov(A, Q),
    }
    X = contest("Lyapunov", solver, solvers[solver])
    assert norm(A @ X + X @ A.T + Q) < 1e-10 * norm(A) * norm(X)


@pytest.mark.parametrize("solver", ["windkf", *PEERS])
def test_discrete_riccati(contest, paper_model, solver):
    parts = paper_model._members[0].gridded
    A, B = parts.dynamics.transition.T.copy(), parts.readout.linearized(parts.case).T.copy()
    Q, R = np.array(parts.dynamics.process_noise), np.array(parts.readout.noise)
    solvers = {
        "SciPy": lambda: linalg.solve_discrete_are(A, B, Q, R),
        "slycot": lambda: slycot.sb02od(*B.shape, A, B, Q, R, "D")[0],
        "windkf": lambda: windkf.solve_riccati(A, B, Q, R, discrete=True),
    }
    X = contest("Riccati", solver, solvers[solver])
    closed = A - B @ np.linalg.solve(R + B.T @ X @ B, B.T @ X @ A)
    assert norm(A.T @ X @ closed + Q - X) < 1e-6 * norm(X)
