"""The core's learned pressure reader, beside the same network in NumPy, and the file of its weights."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage, sparse

import windkf
from farms import case_content
from windkf._data.site.case import Case
from windkf._data.site.sampling import interpolation
from windkf._physics.flow.wake import wake_flow
from windkf._physics.readout.lattice import lattice_of
from windkf._physics.readout.learned import plain_reader, read, reader_tensors, untrained
from windkf._physics.readout.learned_weights import LEADS, read_weights, shipped_weights
from windkf._physics.table import ForecastTable
from windkf._training.reader.examples import network_inputs

DILATIONS = (1, 1), (1, 1), (1, 1), None, (1, 2), (2, 4), (1, 8)


def scattered_case(random, direction=270, count=60, **changes):
    content = case_content()
    content["inflow"]["direction"] = direction
    content["sensors"] = [
        {"name": f"p{k}", "kind": "pressure", "x": x, "y": y, "noise": 0.1}
        for k, (x, y) in enumerate(random.uniform([0, -150], [600, 150], (count, 2)).tolist())
    ]
    return Case.model_validate(content | changes)


def tensors_of(case, step_seconds, random):
    """With a made-up forecast table. Also gives its rows at LEADS, over (lead, turbine, state)."""
    rows = random.normal(0, 0.1, (2, 2 * case.field_grid.size)) * (random.random((2, 2 * case.field_grid.size)) < 0.3)
    fading = 1 - np.arange(100) / 100
    table = ForecastTable(np.ones(2), sparse.csr_array(np.kron(fading[:, None], rows)), np.ones((100, 2)))
    tensors = reader_tensors(case, step_seconds, wake_flow(case), table, shipped_weights(), plain_reader(case))
    return tensors, np.multiply.outer(1 - np.array(LEADS) * case.time_unit / step_seconds / 100, rows)


def rows_at(tensors, name):
    axes = (np.arange(size, dtype=float) for size in tensors["reader.origins"].shape[:2])
    return interpolation(*axes, tensors[f"reader.{name}"].reshape(-1, 2))


def textbook_inputs(tensors, readings):
    """One step after another, by the formulae of inputs.hpp."""
    lag, step, shape = tensors["reader.lag"][0], tensors["reader.step"][0], tensors["reader.origins"].shape[:2]
    past, tent = np.vstack([np.full((2 * lag, readings.shape[1]), np.nan), readings]), 1 - abs(np.arange(-3, 4)) / 4
    count = scale = recent = 0
    for p, before, earlier in zip(readings, past[lag:], past, strict=False):
        a, sharp = p - before, np.zeros((*shape, 5))
        if (known := np.isfinite(a)).any():
            count += 1
            recent += max(1 / count, step / 2) * (abs(a[known]).mean() - recent)
            scale += max(1 / count, step / 120) * (abs(a[known]).mean() - scale)
            scale = np.clip(scale, recent / 2, recent * 2)
            p, a, b = p / scale, a / scale, np.nan_to_num(a - (before - earlier)) / scale
            signs = np.column_stack([p / 3, a / 1.5, b / 1.5, np.log(0.25 + (a**2 + b**2) / 3), known]).clip(-8, 8)
            sharp = (rows_at(tensors, "barometers")[known].T @ signs[known]).reshape(*shape, 5)
        wide = ndimage.correlate(sharp, np.outer(tent, tent)[..., None], mode="constant")
        parts = sharp / (sharp[..., 4:] + 0.25), wide / (wide[..., 4:] + 1), tensors["reader.fixed_inputs"]
        yield np.concatenate(parts, axis=-1)


def textbook_outputs(tensors, inputs):
    kernels = np.split(tensors["reader.kernels"].astype(float), [9, 18, 27, 31, 40, 49])
    keep = np.exp(-tensors["reader.step"] / tensors["reader.spans"]).ravel()

    def gated(layer, taps):
        a, g = np.split(
            np.concatenate(taps, -1) @ kernels[layer].reshape(-1, 32) + tensors["reader.biases"][layer], 2, -1
        )
        return a * (1 + 2 * g / (1 + abs(g)))

    def convolved(layer, x):
        (i, j), (rows, columns, _) = DILATIONS[layer], x.shape
        padded = np.pad(x, [(i, i), (j, j), (0, 0)])
        return gated(layer, [padded[r : r + rows, c : c + columns] for r in (0, i, 2 * i) for c in (0, j, 2 * j)])

    memory = np.zeros((*tensors["reader.origins"].shape[:2], 32))
    for given in inputs:
        x = convolved(0, given)
        for layer in 1, 2:
            x = x + convolved(layer, x)
        carried = (rows_at(tensors, "origins") @ memory.reshape(-1, 32)).reshape(memory.shape)
        memory = keep * carried + (1 - keep) * np.tile(x, 2)
        x = gated(3, [given, x, memory])
        for layer in 4, 5, 6:
            x = x + convolved(layer, x)
        yield x.reshape(-1, 16) @ tensors["reader.output"][:, :-1].T + tensors["reader.output"][:, -1]


@pytest.mark.parametrize(("direction", "step_seconds"), [(270, 2.2), (235, 0.7), (10, 5.0)])
def test_the_core_equals_the_network_in_numpy(random, direction, step_seconds):
    case = scattered_case(random, direction)
    tensors, carrying = tensors_of(case, step_seconds, random)
    readings = 0.003 * ndimage.gaussian_filter1d(random.standard_normal((24, 60)), 1, axis=0)
    readings[random.random(readings.shape) < 0.1] = readings[9] = np.nan
    readings[16:] *= 30
    leads = np.array([0, *LEADS, 9]) * case.time_unit / step_seconds
    found = read(tensors, sparse.csr_array((60, 2 * case.field_grid.size)), readings, leads)

    intensity, turbines = case.inflow.turbulence_intensity, len(case.turbines)
    for step, outputs in enumerate(textbook_outputs(tensors, textbook_inputs(tensors, readings))):
        along, across = (rows_at(tensors, "grid") @ outputs[:, :2]).T
        field = np.outer(case.inflow.along, along) + np.outer(case.inflow.across, across)
        assert_allclose(found.estimates[step] / found.trust[step], intensity * field.ravel(), atol=2e-5)
        rotors = (rows_at(tensors, "rotors") @ outputs).reshape(turbines, 5, -1)
        ahead = (rotors[:, 2, 2:-1].T + carrying @ field.ravel()) / 2
        forecasts = np.vstack([rotors[..., 0].mean(axis=1), ahead, np.zeros(turbines)])
        assert_allclose(found.forecasts[step] / found.trust[step], intensity * forecasts, atol=2e-5)
    assert np.abs(field).max() > 0.05


def test_training_sees_the_inputs_and_the_network_that_the_core_does(random):
    case = scattered_case(random)
    tensors, _ = tensors_of(case, 2.5, random)
    # Changes of one size keep the running scale constant.
    readings = np.cumsum(random.choice([-0.01, 0.01], (8, 60)), axis=0)
    readings[random.random(readings.shape) < 0.1] = np.nan
    surroundings, step = lattice_of(case).surroundings(wake_flow(case)), 2.5 / case.time_unit
    inputs = network_inputs(readings, 0.01, rows_at(tensors, "barometers"), surroundings, step)
    assert_allclose(inputs, list(textbook_inputs(tensors, readings))[2:], atol=1e-5)

    torch = pytest.importorskip("torch")
    from windkf._training.reader.network import Network, drift_matrices

    network, drift = Network(), drift_matrices(surroundings[..., 0], step)[None]
    network.adopt(shipped_weights())
    memory = torch.zeros(1, *surroundings.shape[:2], 32)
    outputs, _ = network(torch.from_numpy(inputs)[:, None], drift, torch.tensor([step]), memory, 1)
    assert_allclose(outputs.detach().flatten(1, 3), list(textbook_outputs(tensors, inputs)), atol=1e-3)
    assert_allclose(network.export(shipped_weights().ranges).kernels, shipped_weights().kernels)


def test_it_names_what_it_was_not_trained_for(random):
    turbines = [turbine | {"ct": 0.8} for turbine in case_content()["turbines"]]
    assert untrained(scattered_case(random, turbines=turbines), 2.5, shipped_weights()) == []
    gusty = scattered_case(random, count=5, inflow={"speed": 8, "turbulence_intensity": 0.25})
    found = "; ".join(untrained(gusty, 20, shipped_weights()))
    assert all(words in found for words in ("turbulence intensity is 0.25", "step is 20 s", "5 barometers"))


def test_weights_survive_their_file_and_other_files_are_refused(tmp_path):
    weights, file = shipped_weights(), tmp_path / "weights.npz"
    weights.save(file)
    assert all(np.array_equal(values, vars(weights)[name]) for name, values in vars(read_weights(file)).items())
    whole = file.read_bytes()
    for spoil in (
        lambda: file.write_bytes(whole[:5000]),
        lambda: file.write_bytes(whole[:5000] + b"?" + whole[5001:]),
        lambda: file.write_text("kernels"),
        lambda: np.savez(file, kernels=weights.kernels),
        lambda: replace(weights, spans=-weights.spans).save(file),
        lambda: replace(weights, biases=weights.biases[1:]).save(file),
        lambda: replace(weights, output=weights.output * np.float32("nan")).save(file),
    ):
        spoil()
        with pytest.raises(windkf.InputError, match=r"weights\.npz: holds no weights of a pressure reader"):
            read_weights(file)
