import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg

from chains import ALPHA, mass_spring_damper
from windkf import InputError, complete_covariance, show_progress
from windkf._numerics.completion.coloring import split_forcing


def random_problem(seed, size=6, share=0.3):
    random = np.random.default_rng(seed)
    A = random.standard_normal((size, size))
    A -= (np.linalg.eigvals(A).real.max() + random.uniform(0.1, 1)) * np.eye(size)
    root = random.standard_normal((size, 2 * size))
    known = np.triu(random.random((size, size)) < share)
    return A, root @ root.T / size, known | known.T


def convected_problem(size):
    """A long, far from normal chain whose variance peaks midway; every third one is known."""
    A = 3 * np.eye(size, k=-1) - 3.3 * np.eye(size) + 0.2 * np.eye(size, k=1)
    variances = 0.5 + 2 * np.exp(-(np.linspace(-4, 4, size) ** 2))
    return A, np.diag(variances), np.diag(np.arange(size) % 3 == 0)


def objective(A, V, alpha):
    return alpha * np.linalg.norm(A @ V + V @ A.T, "nuc") - np.linalg.slogdet(V)[1]


def assert_gives_a_valid_model(result, A, G, known, omega=2.0):
    assert_allclose(result.covariance[known], G[known], rtol=1e-12, atol=1e-15)
    coloring = result.coloring_filter(omega)
    assert np.linalg.eigvals(coloring.modified_dynamics).real.max() < 0
    stationary = linalg.solve_continuous_lyapunov(A - coloring.B @ coloring.K, -coloring.noise)
    assert_allclose(stationary, result.covariance, atol=1e-7 * np.abs(result.covariance).max())


@pytest.mark.parametrize(
    ("masses", "optimum", "error", "signs"), [(5, 22.1153, 0.11377, (5, 5)), (10, 42.7552, 0.08401, (10, 7))]
)
def test_mass_spring_damper_has_the_reference_values(masses, optimum, error, signs):
    A, G, known = mass_spring_damper(masses)
    result = complete_covariance(A, G, known, ALPHA)
    rates = np.linalg.eigvalsh(result.forcing)
    assert result.stop_reason == "converged"
    assert result.objective == pytest.approx(optimum, abs=6e-5)
    assert np.linalg.norm(result.covariance - G) / np.linalg.norm(G) == pytest.approx(error, abs=1e-5)
    assert ((rates > 1e-4).sum(), (rates < -1e-4).sum()) == signs
    assert result.residual < 1e-14


def test_fifty_masses_converge_just_above_the_reference_bound():
    A, G, known = mass_spring_damper(50)
    result = complete_covariance(A, G, known, ALPHA, tolerance=1e-5)
    assert 203.490 <= result.lower_bound <= result.objective <= 203.493
    assert np.linalg.norm(result.covariance - G) / np.linalg.norm(G) == pytest.approx(0.17, abs=0.005)


@pytest.mark.parametrize(("seed", "share", "alpha"), [(s, (0.15, 0.4, 0.8)[s % 3], 0.3 * 1.5**s) for s in range(8)])
def test_random_problems_agree_with_a_direct_statement_in_cvxpy(seed, share, alpha):
    cp = pytest.importorskip("cvxpy")
    A, G, known = random_problem(seed, share=share)
    V = cp.Variable(A.shape, symmetric=True)
    cost = alpha * cp.normNuc(A @ V + V @ A.T) - cp.log_det(V)
    optimum = cp.Problem(cp.Minimize(cost), [V[np.triu(known)] == G[np.triu(known)]]).solve(solver=cp.CLARABEL)

    result = complete_covariance(A, G, known, alpha)
    assert result.objective == pytest.approx(optimum, abs=1e-4)
    assert result.objective == pytest.approx(objective(A, result.covariance, alpha), rel=1e-12)
    assert result.lower_bound <= optimum + 1e-5


def test_cvxpy_back_end_finds_the_same_optimum():
    pytest.importorskip("cvxpy")
    A, G, known = mass_spring_damper(5)
    result = complete_covariance(A, G, known, ALPHA, solver="cvxpy")
    assert (result.stop_reason, result.lower_bound) == ("converged", None)
    assert result.objective == pytest.approx(22.1153, abs=6e-5)
    assert_gives_a_valid_model(result, A, G, known)


def test_cvxpy_back_end_out_of_time_still_gives_a_valid_model():
    pytest.importorskip("cvxpy")
    A, G, known = mass_spring_damper(15)
    result = complete_covariance(A, G, known, ALPHA, solver="cvxpy", time_limit=1e-6)
    assert result.stop_reason == "time limit"
    assert_gives_a_valid_model(result, A, G, known)


def test_cvxpy_back_end_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "cvxpy", None)
    with pytest.raises(InputError, match="pip install cvxpy"):
        complete_covariance(*mass_spring_damper(2), ALPHA, solver="cvxpy")


def test_with_nothing_known_a_symmetric_system_has_the_closed_form():
    A = -np.diag([0.5, 1.0, 4.0])
    result = complete_covariance(A, np.full((3, 3), np.nan), np.zeros((3, 3), bool), 2.0, tolerance=1e-9)
    assert_allclose(result.covariance, np.linalg.inv(-4 * A), atol=1e-4)


def test_with_everything_known_the_answer_is_g():
    A, G, _ = random_problem(1)
    result = complete_covariance(A, G, np.ones(A.shape, bool), 1.5)
    assert_allclose(result.covariance, G, rtol=1e-14)
    assert result.stop_reason == "converged"


def test_large_problem_converges_in_single_precision_steps():
    A, G, known = convected_problem(210)
    result = complete_covariance(A, G, known, 3.0, tolerance=1e-2)
    assert result.stop_reason == "converged"
    assert 0 < objective(A, result.covariance, 3.0) - result.lower_bound < 1e-2 * 210
    assert result.iterations <= 15
    assert_gives_a_valid_model(result, A, G, known)


@pytest.mark.parametrize("iterations", [0, 1, 3, 6])
def test_answer_is_a_valid_model_wherever_it_stops(iterations):
    A, G, known = mass_spring_damper(10)
    result = complete_covariance(A, G, known, ALPHA, max_iterations=iterations)
    assert (result.stop_reason, result.iterations) == ("iteration limit", iterations)
    assert result.objective > 42.7552
    assert result.lower_bound is None or result.lower_bound < 42.7552
    assert_gives_a_valid_model(result, A, G, known)


def test_time_limit_stops_it_with_a_valid_model():
    A, G, known = convected_problem(60)
    result = complete_covariance(A, G, known, 3.0, time_limit=1e-9)
    assert (result.stop_reason, result.iterations) == ("time limit", 0)
    assert_gives_a_valid_model(result, A, G, known)


def test_tolerance_beyond_rounding_ends_by_itself():
    result = complete_covariance(*mass_spring_damper(5), ALPHA, tolerance=1e-30)
    assert result.iterations < 40
    assert result.objective == pytest.approx(22.1153, abs=6e-5)


def test_warm_start_saves_steps_and_finds_the_same_optimum():
    A, G, known = convected_problem(45)
    first = complete_covariance(A, G, known, 3.0, tolerance=1e-3)
    assert complete_covariance(A, G, known, 3.0, tolerance=1e-3, warm_start=first).iterations == 0

    changed = 1.02 * A, G * np.linspace(0.97, 1.03, 45), known, 2.9
    cold = complete_covariance(*changed, tolerance=1e-3)
    warm = complete_covariance(*changed, tolerance=1e-3, warm_start=first)
    from_covariance = complete_covariance(*changed, tolerance=1e-3, warm_start=first.covariance)
    assert warm.iterations < cold.iterations
    for result in warm, from_covariance:
        assert result.lower_bound <= cold.objective
        assert result.objective == pytest.approx(cold.objective, abs=45e-3)
        assert_gives_a_valid_model(result, *changed[:3])


@pytest.mark.parametrize("unit", [1e-6, 1e5])
def test_units_only_shift_the_objective(unit):
    A, G, known = mass_spring_damper(5)
    result = complete_covariance(A, unit * G, known, ALPHA / unit)
    assert result.objective + 10 * np.log(unit) == pytest.approx(22.1153, abs=6e-5)


def test_one_triangle_of_the_mask_is_enough_and_the_rest_of_g_is_not_read():
    A, G, known = mass_spring_damper(5)
    arguments = A, np.where(np.triu(known), G, np.nan), np.triu(known)
    before = [argument.copy() for argument in arguments]
    assert complete_covariance(*arguments, ALPHA).objective == pytest.approx(22.1153, abs=6e-5)
    for argument, copy in zip(arguments, before, strict=True):
        assert_array_equal(argument, copy)


def test_progress_is_shown_only_when_asked(capsys):
    complete_covariance(*mass_spring_damper(2), ALPHA)
    assert capsys.readouterr().err == ""
    with show_progress():
        complete_covariance(*mass_spring_damper(2), ALPHA)
    assert "Completing the covariance" in capsys.readouterr().err


@pytest.mark.parametrize(("positive", "negative"), [(0, 0), (3, 0), (0, 3), (2, 2), (4, 1), (1, 4), (7, 0), (3, 4)])
def test_split_has_the_fewest_columns_for_every_signature(random, positive, negative):
    modes = np.linalg.qr(random.standard_normal((7, 7)))[0]
    signs = np.r_[np.ones(positive), -np.ones(negative), np.zeros(7 - positive - negative)]
    Z = modes * signs * random.uniform(0.5, 3, 7) @ modes.T
    B, H = split_forcing(Z)
    assert B.shape == H.shape == (7, max(positive, negative))
    assert_allclose(B @ H.T + H @ B.T, Z, atol=1e-13)


def test_coloring_filter_in_cascade_with_the_plain_dynamics_gives_the_covariance(random):
    A, G, known = mass_spring_damper(4)
    result = complete_covariance(A, G, known, ALPHA)
    root = random.standard_normal((result.coloring_filter().B.shape[1],) * 2)
    for omega in 0.1, 2.0, 50.0, root @ root.T + np.eye(len(root)):
        f = result.coloring_filter(omega)
        cascade, inputs = np.block([[A, -f.B @ f.K], [0 * A, f.modified_dynamics]]), np.vstack([f.B, f.B])
        stationary = linalg.solve_continuous_lyapunov(cascade, -inputs @ f.Omega @ inputs.T)
        assert_allclose(stationary[:8, :8], result.covariance, atol=1e-8)


def test_dynamics_are_left_alone_where_white_noise_will_do():
    A = random_problem(2)[0]
    G = linalg.solve_continuous_lyapunov(A, -np.diag(np.arange(1.0, 7)))
    result = complete_covariance(A, G, np.ones(A.shape, bool), 1.0)
    assert_allclose(result.coloring_filter().modified_dynamics, A, atol=1e-10)
    assert_allclose(result.coloring_filter().noise, np.diag(np.arange(1.0, 7)), atol=1e-10)


@pytest.mark.parametrize("omega", [0, -1.0, np.nan, np.eye(1), "much"])
def test_bad_omega_is_refused(omega):
    with pytest.raises(InputError, match="omega"):
        complete_covariance(*mass_spring_damper(2), ALPHA).coloring_filter(omega)


FRUSTRATED = np.array([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]])
CYCLE = np.eye(4) + 0.9 * (np.eye(4, k=1) + np.eye(4, k=-1) - np.eye(4, k=3) - np.eye(4, k=-3))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"A": np.diag([-1, -1, 0.25])}, "A must be stable.*0.25"),
        ({"A": np.zeros((3, 3))}, "A must be stable"),
        ({"A": np.ones((3, 2))}, "A must be a square"),
        ({"G": np.eye(2)}, r"G must have shape \(3, 3\)"),
        ({"G": np.diag([1, -2, 1])}, r"G\[1, 1\] = -2 is a variance"),
        ({"G": np.diag([1, 1, 0])}, r"G\[2, 2\] = 0 is a variance"),
        ({"G": np.diag([1, np.nan, 1])}, r"G\[1, 1\].*not a number"),
        ({"G": np.eye(3) + 0.5 * np.eye(3, k=1)}, r"G\[0, 1\].*contradicts"),
        ({"G": 2 - np.eye(3)}, r"G\[0, 1\].*infeasible"),
        ({"G": FRUSTRATED}, "infeasible"),
        ({"A": -np.eye(4), "G": CYCLE, "known": CYCLE != 0}, "infeasible"),
        ({"known": np.ones(3, bool)}, "known must be a boolean mask"),
        ({"known": 0.5 * np.eye(3)}, "known must be a boolean mask"),
        ({"alpha": 0}, "alpha must be a positive"),
        ({"alpha": np.nan}, "alpha must be a positive"),
        ({"time_limit": -1}, "time_limit must be a positive"),
        ({"max_iterations": 1.5}, "max_iterations must be a whole"),
        ({"solver": "admm"}, "solver must be"),
        ({"warm_start": np.eye(2)}, "warm_start must have shape"),
        ({"warm_start": -np.eye(3)}, "warm_start must be a positive definite"),
    ],
)
def test_bad_input_is_named(change, message):
    arguments = {"A": -np.eye(3), "G": np.eye(3), "known": np.ones((3, 3), bool), "alpha": 1.0} | change
    with pytest.raises(InputError, match=message):
        complete_covariance(**arguments)
