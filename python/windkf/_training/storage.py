"""Between a model's parts and the named tensors of its file, which docs/files.md lists."""

import json
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any, TypeVar, get_args

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from windkf import _core
from windkf._base.errors import InputError
from windkf._base.files import PathLike, existing_file
from windkf._data.site.case import Case
from windkf._data.site.parts import SensorKind
from windkf._physics.flow.dynamics import induction
from windkf._physics.flow.snapshots import MIN_SNAPSHOTS, Snapshots
from windkf._physics.flow.sparse import SparseFlow
from windkf._physics.priors.gusts import Gusts
from windkf._physics.priors.prior import Prior
from windkf._physics.readout.independent import SparseReadout
from windkf._physics.readout.readout import PoissonTerm, Readout
from windkf._physics.readout.strength import Strength
from windkf._physics.table import SparseTable
from windkf._training.calibrate import Calibration
from windkf._training.correction import Correction
from windkf._training.large_parts import LargeParts
from windkf._training.parts import ForecastTable, ModelParts

AnyParts = ModelParts | LargeParts
Read = TypeVar("Read")
Tensors = Mapping[str, NDArray[Any]]


def pack(parts: AnyParts) -> _core.Model:
    case, readout = parts.case, parts.readout
    texts = {
        "format": "windkf-model",
        "version": str(_core.MODEL_VERSION),
        "case": case.model_dump_json(exclude_defaults=True),
        "training": json.dumps(dict(parts.training)),
        "sensor_names": json.dumps([sensor.name for sensor in case.sensors]),
        "turbine_names": json.dumps([turbine.name for turbine in case.turbines]),
    }
    tensors: dict[str, NDArray[Any]] = {
        "units": np.array([case.diameter, case.inflow.speed, parts.step_seconds]),
        "grid.x": case.field_grid.xs,
        "grid.y": case.field_grid.ys,
        "mean_flow": parts.mean_flow,
        "sensor.kind": np.array([get_args(SensorKind).index(sensor.kind) for sensor in case.sensors], dtype=np.int32),
        "sensor.position": case.sensor_positions,
        "sensor.noise": case.sensor_noise,
        "sensor.unit": case.sensor_units,
        "sensor.mean": readout.mean * case.sensor_units,
        **pack_sparse("measurement", readout.direct),
        "turbine.induction": np.array([induction(turbine) for turbine in case.turbines]),
        "forecast.mean": parts.forecast.mean,
        "forecast.noise": parts.forecast.noise,
        **(_large_tensors(parts) if isinstance(parts, LargeParts) else _dense_tensors(parts)),
    }
    if strength := readout.strength:
        tensors |= {f"strength.{key}": np.atleast_1d(value) for key, value in vars(strength).items()}
    if calibration := parts.calibration:
        correction = calibration.correction
        tensors |= {
            "correction.weight": correction.weight,
            "correction.memory": np.array([correction.memory], np.int32),
        }
        tensors |= pack_sparse("correction.taps", correction.taps)
        tensors |= {"spread.rotor": calibration.rotor_spread, "spread.field": calibration.field_spread}
    return _core.Model(texts, tensors)


def _dense_tensors(parts: ModelParts) -> Tensors:
    tensors: dict[str, NDArray[Any]] = {
        "generator": parts.prior.generator,
        "covariance": parts.prior.covariance,
        "transition": parts.transition,
        "process_noise": parts.process_noise,
        "steady_covariance": parts.steady_covariance,
        "measurement_noise": parts.readout.noise,
        "forecast.rows": parts.forecast.rows,
    }
    if term := parts.readout.poisson:
        tensors |= {"poisson.base_flow": term.base_flow, "poisson.offset": term.offset}
        tensors |= pack_sparse("poisson.kernel", term.kernel)
    if snapshots := parts.snapshots:
        tensors |= {f"snapshots.{key}": value for key, value in vars(snapshots).items() if value is not None}
    if parts.sign_correlation is not None:
        tensors["sign_correlation"] = parts.sign_correlation
    return tensors


def _large_tensors(parts: LargeParts) -> Tensors:
    return {
        **pack_sparse("flow.local", parts.flow.local),
        **pack_sparse("flow.source", parts.flow.source),
        **pack_sparse("flow.push", parts.flow.push),
        "flow.substeps": np.array([parts.flow.substeps], np.int32),
        **pack_sparse("gusts.covariance", parts.gusts.covariance),
        **pack_sparse("gusts.noise", parts.gusts.noise),
        "gusts.count": np.array([parts.gusts.noise.shape[1]], np.int32),
        "measurement_variances": parts.readout.variances,
        **pack_sparse("forecast.rows", parts.forecast.rows),
    }


def read_model(path: PathLike, interpret: Callable[[_core.Model], Read]) -> Read:
    """What `interpret` makes of a model file. Errors name the file."""
    file = existing_file(path)
    core = _core.load_model(file)
    try:
        return interpret(core)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def unpack(core: _core.Model) -> AnyParts:
    """The parts, as read-only views of the core's tensors. The core has checked the ones that it uses itself."""
    texts, tensors = core.texts(), core.tensors()
    try:
        case, training = Case.model_validate_json(texts["case"]), dict(json.loads(texts["training"]))
    except (KeyError, TypeError, ValueError, RecursionError):
        raise InputError("is damaged: its case or training notes are missing or not valid") from None
    sizes = 2 * case.field_grid.size, len(case.sensors), len(case.turbines)
    if sizes != tuple(len(tensors[name]) for name in ("mean_flow", "sensor.mean", "forecast.mean")):
        raise InputError("is damaged: its case does not fit its tensors")
    return (_unpack_large if "flow.substeps" in tensors else _unpack_dense)(case, training, tensors)


def _unpack_large(case: Case, training: Mapping[str, object], tensors: Tensors) -> LargeParts:
    states, gusts = 2 * case.field_grid.size, int(tensors["gusts.count"][0])
    local, source, direct, rows = (
        unpack_sparse(name, tensors, states) for name in ("flow.local", "flow.source", "measurement", "forecast.rows")
    )
    push = unpack_sparse("flow.push", tensors, case.field_grid.size)
    mean, strength = tensors["sensor.mean"] / case.sensor_units, _unpack_strength(tensors)
    return LargeParts(
        case=case,
        step_seconds=float(tensors["units"][2]),
        mean_flow=tensors["mean_flow"],
        flow=SparseFlow(local, source, push, int(tensors["flow.substeps"][0])),
        gusts=Gusts(unpack_sparse("gusts.covariance", tensors, gusts), unpack_sparse("gusts.noise", tensors, gusts)),
        readout=SparseReadout(mean, direct, tensors["measurement_variances"], strength),
        forecast=SparseTable(tensors["forecast.mean"], rows, tensors["forecast.noise"]),
        training=training,
        calibration=_unpack_calibration(case, tensors),
    )


def _unpack_dense(case: Case, training: Mapping[str, object], tensors: Tensors) -> ModelParts:
    return ModelParts(
        case=case,
        step_seconds=float(tensors["units"][2]),
        mean_flow=tensors["mean_flow"],
        prior=Prior(_checked(tensors, "generator", tensors["covariance"].shape), tensors["covariance"]),
        transition=tensors["transition"],
        process_noise=tensors["process_noise"],
        readout=_unpack_readout(case, tensors),
        steady_covariance=tensors["steady_covariance"],
        forecast=ForecastTable(tensors["forecast.mean"], tensors["forecast.rows"], tensors["forecast.noise"]),
        training=training,
        snapshots=_unpack_snapshots(case, tensors),
        calibration=_unpack_calibration(case, tensors),
        sign_correlation=_optional(tensors, "sign_correlation", (len(case.turbines), case.field_grid.size)),
    )


def _unpack_readout(case: Case, tensors: Tensors) -> Readout:
    term, strength = None, _unpack_strength(tensors)
    if "poisson.offset" in tensors:
        kernel = unpack_sparse("poisson.kernel", tensors, case.field_grid.size)
        term = PoissonTerm(tensors["poisson.base_flow"], kernel, tensors["poisson.offset"])
    direct = unpack_sparse("measurement", tensors, 2 * case.field_grid.size)
    return Readout(tensors["sensor.mean"] / case.sensor_units, direct, tensors["measurement_noise"], term, strength)


def _unpack_strength(tensors: Tensors) -> Strength | None:
    if "strength.patch" not in tensors:
        return None
    patch, usual, keep, mean, position = (tensors[f"strength.{field.name}"] for field in fields(Strength))
    return Strength(patch, usual, float(keep[0]), mean, position)


def _unpack_calibration(case: Case, tensors: Tensors) -> Calibration | None:
    if "correction.weight" not in tensors:
        return None
    memory = int(tensors["correction.memory"][0])
    taps = unpack_sparse("correction.taps", tensors, memory * len(case.sensors))
    correction = Correction(tensors["correction.weight"], taps, memory)
    return Calibration(correction, tensors["spread.rotor"], tensors["spread.field"])


def _unpack_snapshots(case: Case, tensors: Tensors) -> Snapshots | None:
    if "snapshots.velocity" not in tensors:
        return None
    steps, points = (
        max(tensors["snapshots.velocity"].size // (2 * case.field_grid.size), MIN_SNAPSHOTS),
        case.field_grid.size,
    )
    velocity = _checked(tensors, "snapshots.velocity", (steps, 2 * points))
    if "snapshots.ground_pressure" not in tensors and not case.is_pressure.any():
        return Snapshots(velocity)
    pressure = _checked(tensors, "snapshots.ground_pressure", (steps, points))
    return Snapshots(velocity, pressure, _checked(tensors, "snapshots.mean_ground_pressure", (points,)))


def _optional(tensors: Tensors, name: str, shape: tuple[int, ...]) -> NDArray[Any] | None:
    return _checked(tensors, name, shape) if name in tensors else None


def _checked(tensors: Tensors, name: str, shape: tuple[int, ...]) -> NDArray[Any]:
    if name not in tensors or tensors[name].shape != shape or not np.isfinite(tensors[name]).all():
        raise InputError(f"is damaged: its tensor {name!r} is missing, of the wrong shape or not finite")
    return tensors[name]


def pack_sparse(name: str, matrix: sparse.csr_array) -> dict[str, NDArray[Any]]:
    rows = sparse.csr_array(matrix, dtype=np.float64, copy=True)
    rows.sum_duplicates()
    indices = {"indptr": rows.indptr, "indices": rows.indices}
    return {f"{name}.data": rows.data} | {f"{name}.{key}": value.astype(np.int32) for key, value in indices.items()}


def unpack_sparse(name: str, tensors: Tensors, columns: int) -> sparse.csr_array:
    data, indices, starts = (np.array(tensors[f"{name}.{key}"]) for key in ("data", "indices", "indptr"))
    return sparse.csr_array((data, indices, starts), shape=(len(starts) - 1, columns))
