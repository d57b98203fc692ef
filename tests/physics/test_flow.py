"""Wakes, stencils, the Poisson solve, the quadratic pressure and the linearized dynamics."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, sparse
from scipy.sparse.linalg import spsolve

from farms import case_content
from windkf import _core
from windkf._data.site.case import Case
from windkf._data.site.parts import Inflow, Turbine
from windkf._physics.flow.dynamics import generator, rotor_drag
from windkf._physics.flow.operators import poisson_pressure
from windkf._physics.flow.wake import wake_flow, wake_speed

D = 125.88
INFLOW = Inflow(speed=8, turbulence_intensity=0.06)


def turbine(ct=0.787128, yaw=0.0, x=0.0, y=0.0):
    return Turbine(name="T", x=x, y=y, diameter=D, hub_height=90, ct=ct, yaw=yaw)


def test_wake_speeds_are_those_of_floris():
    points = np.array([(5 * D, 0), (5 * D, 50), (8 * D, 0), (8 * D, 50)])
    assert_allclose(wake_speed(INFLOW, [turbine()], points), [4.0227, 5.8151, 5.6529, 6.4289], atol=1e-4)


@pytest.mark.parametrize(("diameters", "deflection"), [(2, -12.563), (5, -31.250), (8, -44.081)])
def test_a_yawed_wake_moves_by_the_reference_deflection(diameters, deflection):
    def speed(y):
        return wake_speed(INFLOW, [turbine(0.739658, yaw=20)], np.array([(diameters * D, y)]))[0]

    assert optimize.minimize_scalar(speed, (-60, 0)).x == pytest.approx(deflection, abs=1e-3)


def test_the_near_wake_is_finite_and_smooth():
    x = np.linspace(-3 * D, 6 * D, 1000)
    speed = wake_speed(INFLOW, [turbine(0.95)], np.c_[x, 0 * x]) / 8
    assert speed[0] == pytest.approx(1, abs=1e-4)
    assert speed.min() == pytest.approx(np.sqrt(1 - 0.95), abs=1e-3)
    assert np.abs(np.gradient(speed, x / D)).max() < 1


def test_deficits_add_in_proportion_to_each_rotors_own_wind():
    first, second, far = turbine(), turbine(x=6 * D, y=40), np.array([(12 * D, 10.0)])
    # The mean of a Gaussian wake over a disk, whose points have a variance of D^2 / 16 each way.
    across = np.linspace(-3 * D, 3 * D, 2001)
    cut = 1 - wake_speed(INFLOW, [first], np.c_[np.full(across.size, 6 * D), across]) / 8
    own = (cut * across**2).sum() / cut.sum()
    share = 1 - cut.max() * own / (own + D**2 / 16) * np.exp(-(40**2) / 2 / (own + D**2 / 16))
    # Bastankhah and Porte-Agel's far wake, whose core ends where the ambient turbulence has it end.
    ct, growth = second.ct, 0.38 * np.hypot(0.06, 0.7 * (1 - share)) + 0.004
    core = (1 + np.sqrt(1 - ct)) / np.sqrt(2) / (2.32 * 0.06 + 0.154 * (1 - np.sqrt(1 - ct)))
    width = growth * (6 - core) + np.sqrt(1 / 8)
    stirred = 8 * (1 - np.sqrt(1 - ct / 8 / width**2)) * np.exp(-((30 / D / width) ** 2) / 2)
    alone, both = (8 - wake_speed(INFLOW, turbines, far) for turbines in ([first], [second, first]))
    assert_allclose(both, alone + share * stirred, rtol=1e-4)


def square_grid(points):
    """The inside of the unit square."""
    spacing = 1 / (points + 1)
    x, y = np.meshgrid(*[spacing * np.arange(1, points + 1)] * 2, indexing="ij")
    return _core.Grid(points, points, spacing), x.ravel(), y.ravel()


def convergence_order(error):
    return np.log2(error(*square_grid(31)) / error(*square_grid(63)))


def test_the_poisson_solve_converges_at_second_order():
    def error(grid, x, y):
        p = np.exp(x) * np.sin(np.pi * x) * np.sin(2 * np.pi * y)
        source = (5 * np.pi**2 - 1) * p - 2 * np.pi * np.exp(x) * np.cos(np.pi * x) * np.sin(2 * np.pi * y)
        return np.abs(_core.solve_poisson(grid, source[:, None])[:, 0] - p).max()

    assert convergence_order(error) == pytest.approx(2, abs=0.05)


def negative_laplacian(nx, ny, spacing):
    second = [sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(n, n)) for n in (ny, nx)]
    return sparse.kronsum(*second, format="csc") / spacing**2


@pytest.mark.parametrize("columns", [1, 16, 37])
def test_the_poisson_solve_inverts_the_five_point_laplacian(random, columns):
    sources = random.standard_normal((11 * 6, columns))
    p = _core.solve_poisson(_core.Grid(11, 6, 0.3), sources)
    assert_allclose(negative_laplacian(11, 6, 0.3) @ p, sources, atol=1e-12)


def test_advection_converges_at_third_order_inside_in_any_direction():
    def error(grid, x, y):
        U, V = 1 + y, -1 - x
        exact = U * 3 * np.cos(3 * x + 2 * y) + V * 2 * np.cos(3 * x + 2 * y)
        inside = (np.abs(x - 0.5) < 0.3) & (np.abs(y - 0.5) < 0.3)
        return np.abs(_core.advection(grid, np.r_[U, V]) @ np.sin(3 * x + 2 * y) - exact)[inside].max()

    assert convergence_order(error) == pytest.approx(3, abs=0.15)


@pytest.fixture
def case():
    return Case.model_validate(case_content())


def slopes(case, velocity):
    fields = velocity.reshape(2, *case.grid.shape)
    return [d.ravel() for f in fields for d in np.gradient(f, case.grid.spacing / case.diameter, edge_order=2)]


def test_the_pressure_solves_the_papers_poisson_equation(random, case):
    base, w = random.standard_normal((2, 2 * case.grid.size))

    def source(velocity):
        u_x, u_y, v_x, v_y = slopes(case, velocity)
        return u_x**2 + 2 * u_y * v_x + v_y**2

    expected = spsolve(negative_laplacian(*case.grid.shape, 0.5), source(base + w) - source(base))
    assert_allclose(poisson_pressure(case, base).apply(w[:, None])[:, 0], expected, atol=1e-11)


def test_the_pressure_jacobian_equals_finite_differences(random, case):
    pressure = poisson_pressure(case, wake_flow(case))
    x, steps = random.standard_normal((2 * case.grid.size, 1)), 1e-4 * np.eye(2 * case.grid.size)
    pressure.linearize(x[:, 0])
    assert_allclose(
        pressure.apply_jacobian(steps), (pressure.apply(x + steps) - pressure.apply(x - steps)) / 2, atol=1e-12
    )


def test_the_generator_is_the_linearized_momentum_equation():
    content = case_content() | {"sensors": [], "grid": {"x": [0, 600], "y": [-150, 150], "spacing": 12.5}}
    content["turbines"] = [each | {"ct": 0} for each in content["turbines"]]
    case = Case.model_validate(content)
    x, y = case.grid.points.T / case.diameter
    bump = np.exp(-((x - 3) ** 2 + y**2) / 0.5)
    base, w = np.r_[1 + 0.2 * np.sin(x + y), 0.2 * np.cos(x)], np.r_[bump, y * bump]

    def inertia(velocity):
        (u, v), (u_x, u_y, v_x, v_y) = velocity.reshape(2, -1), slopes(case, velocity)
        return np.r_[u * u_x + v * u_y, u * v_x + v * v_y]

    p = poisson_pressure(case, base).apply_jacobian(w[:, None])[:, 0]
    laplacian = negative_laplacian(*case.grid.shape, 0.125)
    expected = (inertia(base - w) - inertia(base + w)) / 2 - np.concatenate(slopes(case, np.r_[p, p])[:2])
    expected -= 0.05 * (laplacian @ w.reshape(2, -1).T).T.ravel()
    assert np.abs(generator(case, base, 0.05) @ w - expected).max() < 0.05 * np.abs(expected).max()


def test_rotor_drag_is_the_derivative_of_thrust(case):
    along = np.r_[np.ones(case.grid.size), np.zeros(case.grid.size)]
    force = (rotor_drag(case, along) @ along).sum() * (case.grid.spacing / case.diameter) ** 2
    induction = (1 - np.sqrt(1 - 0.3)) / 2
    assert force == pytest.approx(2 * 4 * induction / (1 - induction))


def test_the_dynamics_turn_with_the_wind(case):
    content = case_content() | {"sensors": [], "grid": {"x": [-150, 150], "y": [0, 600], "spacing": 50}}
    content["inflow"]["direction"] = 180
    content["turbines"] = [each | {"x": -each["y"], "y": each["x"]} for each in content["turbines"]]
    east, north = (generator(c, wake_flow(c), 0.02) for c in (case, Case.model_validate(content)))
    assert np.linalg.eigvals(east).real.max() < 0
    assert_allclose(np.linalg.svd(north)[1], np.linalg.svd(east)[1], rtol=1e-9)
