"""Covariance completion beside CVXPY as the problem grows, and what a warm start saves.

OPENBLAS_NUM_THREADS=1 pytest bench/test_completion.py --benchmark-timer=time.process_time
"""

import runpy
from pathlib import Path

import numpy as np
import pytest

import windkf

CHAINS = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "chains.py"))
ALPHA, mass_spring_damper = CHAINS["ALPHA"], CHAINS["mass_spring_damper"]
TOLERANCE = 1e-4  # per state


def timed(benchmark, *problem, **options):
    result = benchmark.pedantic(windkf.complete_covariance, problem, {"tolerance": TOLERANCE, **options})
    benchmark.extra_info.update(objective=result.objective, iterations=result.iterations)
    assert result.stop_reason == "converged"
    return result


@pytest.mark.parametrize("solver", ["interior", "cvxpy"])
@pytest.mark.parametrize("states", [10, 20, 40, 80])
def test_growing_chain(benchmark, states, solver):
    windkf.complete_covariance(*mass_spring_damper(1), ALPHA, solver=solver)  # leaves imports out of the time
    benchmark.group = f"completion of {states:3} states"
    result = timed(benchmark, *mass_spring_damper(states // 2), ALPHA, solver=solver)
    assert result.residual < 1e-12


@pytest.fixture(scope="module")
def earlier():
    return windkf.complete_covariance(*mass_spring_damper(40), ALPHA, tolerance=TOLERANCE)


@pytest.mark.parametrize("start", ["cold", "covariance", "result"])
@pytest.mark.parametrize("change", [0.01, 0.1])
def test_warm_start(benchmark, earlier, change, start):
    """The springs stiffen by `change`, and the standard deviations tilt by as much along the chain."""
    A, G, known = mass_spring_damper(40)
    A[40:, :40] *= 1 + change
    tilt = np.tile(np.linspace(1 - change, 1 + change, 40), 2)
    benchmark.group = f"completion after a change of {change:.0%}"
    warm_start = {"cold": None, "covariance": earlier.covariance, "result": earlier}[start]
    timed(benchmark, A, G * np.outer(tilt, tilt), known, ALPHA, warm_start=warm_start)
