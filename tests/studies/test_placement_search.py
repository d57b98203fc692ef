"""The convex and the greedy selection on small systems, against CVXPY, SciPy and exhaustive search."""

from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from scipy import linalg

from windkf._studies.placement import proximal
from windkf._studies.placement.greedy import Limit, exchanged, filled, select
from windkf._studies.placement.layout import Layout, Problem
from windkf._studies.placement.path import BetaPath
from windkf._studies.placement.worth import Prospects, losses


def covariance(random, size):
    root = random.standard_normal((size, size))
    return root @ root.T / size + 0.5 * np.eye(size)


def make_problem(seed, sensors=10, width=1, states=6, noise=4.0):
    """A non-normal system of unit covariance with correlated noise. Its first sensor is kept."""
    random = np.random.default_rng(seed)
    spin = random.standard_normal((states, states))
    A = spin - spin.T - covariance(random, states) / 2
    weight, kept = covariance(random, states), np.arange(sensors) == 0
    return Problem(
        generator=A,
        transition=linalg.expm(0.2 * A),
        step=0.2,
        rows=random.standard_normal((sensors, width, states)),
        noise=noise * covariance(random, sensors * width),
        crowding=np.ones(sensors),
        weight=weight / np.trace(weight),
        cost=1.0 * ~kept,
        kept=kept,
        kind=np.zeros(sensors, dtype=int),
    )


def make_system(seed, width=1):
    problem = make_problem(seed, sensors=6, width=width, states=5)
    A = problem.generator
    return proximal.system_of(A, problem.C, -(A + A.T), problem.noise / 4, problem.weight, width)


def textbook_skill(problem, chosen):
    used = np.repeat(chosen, problem.rows.shape[1])
    F, C, R = problem.transition, problem.C[used], problem.noise[np.ix_(used, used)]
    P = linalg.solve_discrete_are(F.T, C.T, np.eye(len(F)) - F @ F.T, R)
    return 1 - np.trace(problem.weight @ linalg.inv(linalg.inv(P) + C.T @ linalg.solve(R, C)))


def exhaustive_skills(problem, sizes, budget=np.inf):
    free = np.flatnonzero(~problem.kept)
    masks = (problem.kept | np.isin(np.arange(len(problem.kept)), one) for k in sizes for one in combinations(free, k))
    return np.array([textbook_skill(problem, mask) for mask in masks if problem.cost @ mask <= budget])


@pytest.mark.parametrize(("seed", "width", "beta"), [(0, 1, 1.5), (1, 1, 1.0), (2, 2, 3.0)])
def test_proximal_gradient_agrees_with_cvxpy(seed, width, beta):
    cp = pytest.importorskip("cvxpy")
    system, penalties = make_system(seed, width), beta * np.array([0, 1, 1, 2, 1, 3])
    (m, n), A, C = system.C.shape, system.A, system.C
    X, Y, Z = cp.Variable((n, n), symmetric=True), cp.Variable((n, m)), cp.Variable((m, m), symmetric=True)
    sparsity = sum(cost * cp.norm(Y[:, k * width : (k + 1) * width], "fro") for k, cost in enumerate(penalties))
    balance = A.T @ X + X @ A - Y @ C - C.T @ Y.T + system.W
    program = cp.Problem(
        cp.Minimize(cp.trace(system.Vd @ X) + cp.trace(system.R @ Z) + sparsity),
        [balance[np.triu_indices(n)] == 0, cp.bmat([[X, Y], [Y.T, Z]]) >> 0],
    )
    program.solve(solver="CLARABEL")

    ours = proximal.solve(system, penalties, proximal.kalman_start(system, np.ones(6, dtype=bool)), tolerance=1e-6)
    kept = system.norms(ours.point.Y) > 0
    assert ours.stop_reason == "converged"
    assert ours.objective == pytest.approx(program.value, rel=1e-6)
    np.testing.assert_allclose(ours.point.Y, Y.value, atol=1e-4)
    np.testing.assert_array_equal(kept, system.norms(Y.value) > 1e-5)
    assert 1 < kept.sum() < 6


def test_no_penalty_gives_the_riccati_gain_from_a_start_with_no_sensors():
    system = make_system(3)
    P = linalg.solve_continuous_are(system.A.T, system.C.T, system.Vd, system.R)
    gain = P @ system.C.T @ linalg.inv(system.R)
    solution = proximal.solve(system, np.zeros(6), np.zeros((5, 6)), tolerance=1e-7)
    np.testing.assert_allclose(solution.point.L, gain, atol=1e-5)
    assert solution.objective == pytest.approx(np.trace(system.W @ P), rel=1e-9)
    start = proximal.point_at(system, proximal.kalman_start(system, np.ones(6, dtype=bool)))
    np.testing.assert_allclose(start.L, gain, atol=1e-9)


def test_a_gain_that_destabilizes_is_infeasible():
    system = make_system(3)
    assert proximal.point_at(system, 100 * system.C.T) is None


def test_beta_runs_from_all_candidates_to_the_kept_sensors_and_warm_starts_change_nothing():
    problem, betas = make_problem(4, sensors=14), [0, 0.1, 0.3, 0.6, 0.97, 1]
    steps = BetaPath(problem).sweep(betas)
    counts = [step.layout.placed.size for step in steps]
    assert counts == sorted(counts, reverse=True)
    assert (counts[0], counts[-2], counts[-1]) == (13, 1, 0)
    assert all(step.layout.chosen[0] and step.stop_reason == "converged" for step in steps)
    np.testing.assert_array_equal(BetaPath(problem).solve(0.6).layout.chosen, steps[3].layout.chosen)


@pytest.mark.parametrize(("limit", "reason"), [("MAX_ITERATIONS", "iteration limit"), ("_MAX_HALVINGS", "stalled")])
def test_a_solver_that_gives_up_says_so_and_returns_its_best_layout(monkeypatch, caplog, limit, reason):
    monkeypatch.setattr(proximal, limit, 0)
    step = BetaPath(make_problem(4)).solve(0.3)
    assert step.stop_reason == reason
    assert f"did not converge at beta = 0.3 ({reason}" in caplog.text
    assert f"best layout so far, of {step.layout.chosen.sum()} sensors" in caplog.text


@pytest.mark.parametrize("width", [1, 2])
def test_a_layouts_skill_is_the_kalman_filters(width):
    problem = make_problem(5, width=width)
    for chosen in (problem.kept, np.arange(10) % 3 == 0, np.ones(10, dtype=bool)):
        assert Layout(problem, chosen).skill == pytest.approx(textbook_skill(problem, chosen), rel=1e-9)
    assert Layout(problem, np.zeros(10, dtype=bool)).skill == pytest.approx(0, abs=1e-12)


def test_estimates_of_worth_are_right_for_sensors_that_tell_little():
    problem = make_problem(6, width=2)
    rows = problem.rows * np.where(problem.kept, 5, 0.02)[:, None, None]
    noise = linalg.block_diag(problem.noise[:2, :2], problem.noise[2:, 2:])
    layout = replace(problem, rows=rows, noise=noise).bare.switched([2, 5])

    def change(start, sensors):
        skills = [textbook_skill(start.problem, start.switched([k]).chosen) for k in sensors]
        return np.array(skills) - textbook_skill(start.problem, start.chosen)

    prospects, others = Prospects(layout), np.array([1, 3, 4, 9])
    np.testing.assert_allclose(prospects.gains(others), change(layout, others), rtol=0.01)
    np.testing.assert_allclose(losses(layout)[1:], -change(layout, [2, 5]), rtol=0.01)
    prospects.take(7)
    np.testing.assert_allclose(prospects.gains(others), change(layout.switched([7]), others), rtol=0.01)


def shares_of_the_best(search, seeds):
    """Each problem's skill by this search, over that by exhaustive search."""
    shares = []
    for seed in seeds:
        problem, count = make_problem(seed, width=1 + seed % 2, noise=0.5), 3 + seed % 2
        layout = search(problem, Limit(problem.cost, count))
        assert layout.placed.size == count
        shares.append(textbook_skill(problem, layout.chosen) / best_skill(seed, count))
    return np.array(shares)


@cache
def best_skill(seed, count):
    return exhaustive_skills(make_problem(seed, width=1 + seed % 2, noise=0.5), [count]).max()


def test_exchange_steps_bring_the_greedy_method_close_to_exhaustive_search():
    alone = shares_of_the_best(lambda problem, limit: filled(problem.bare, limit), range(12))
    shares = shares_of_the_best(select, range(12))
    assert (shares > 1 - 1e-9).sum() >= 10 > (alone > 1 - 1e-9).sum()
    assert shares.min() > 0.98


def test_the_convex_selection_comes_close_to_exhaustive_search():
    def search(problem, limit):
        return exchanged(filled(BetaPath(problem).largest_within(limit), limit), limit)

    assert shares_of_the_best(search, (0, 2)).min() > 0.99


@pytest.mark.parametrize("seed", range(3))
def test_a_budget_is_kept_and_spent_nearly_as_well_as_by_exhaustive_search(seed):
    problem = make_problem(seed, sensors=9)
    problem = replace(problem, cost=np.array([0, 1, 1, 1, 1, 2, 2, 3, 3.0]), kind=np.array([0, 1, 1, 1, 1, 2, 2, 3, 3]))
    layout = select(problem, Limit(problem.cost, 5))
    assert layout.cost <= 5
    assert layout.skill > 0.95 * exhaustive_skills(problem, range(1, 5), budget=5).max()


def test_cheap_sensors_do_not_crowd_out_a_dear_one_that_is_worth_more():
    problem = make_problem(0, sensors=4)
    rows = problem.rows * np.array([1, 0.4, 0.4, 5])[:, None, None]
    problem = replace(problem, rows=rows, cost=np.array([0, 1, 1, 100.0]), kind=np.array([0, 1, 1, 2]))
    limit = Limit(problem.cost, 100)
    assert filled(problem.bare, limit).placed.tolist() == [1, 2]
    assert select(problem, limit).placed.tolist() == [3]


def test_large_layouts_grow_in_batches_to_the_exact_count_and_beat_chance(random):
    problem = make_problem(7, sensors=90, states=12, noise=200)
    layout = select(problem, Limit(problem.cost, 41))
    chance = (problem.bare.switched(1 + random.choice(89, 41, replace=False)).skill for _ in range(50))
    assert layout.placed.size == 41
    assert layout.skill > max(chance)
