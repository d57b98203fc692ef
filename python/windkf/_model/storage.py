"""Between a model's parts and the named tensors of its file, which docs/files.md lists."""

import json
from collections.abc import Mapping
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from windkf import _core
from windkf._errors import InputError
from windkf._model.parts import ForecastTable, ModelParts
from windkf._priors.prior import Prior
from windkf._readout.readout import PoissonTerm, Readout
from windkf._site.case import Case
from windkf._site.parts import SensorKind

Tensors = Mapping[str, NDArray[Any]]


def pack(parts: ModelParts) -> _core.Model:
    case, readout = parts.case, parts.readout
    texts = {
        "format": "windkf-model",
        "version": str(_core.MODEL_VERSION),
        "case": case.model_dump_json(exclude_defaults=True),
        "training": json.dumps(dict(parts.training)),
        "sensor_names": json.dumps([sensor.name for sensor in case.sensors]),
        "turbine_names": json.dumps([turbine.name for turbine in case.turbines]),
    }
    tensors = {
        "units": np.array([case.diameter, case.inflow.speed, parts.step_seconds]),
        "grid.x": case.grid.xs,
        "grid.y": case.grid.ys,
        "mean_flow": parts.mean_flow,
        "generator": parts.prior.generator,
        "covariance": parts.prior.covariance,
        "transition": parts.transition,
        "process_noise": parts.process_noise,
        "steady_covariance": parts.steady_covariance,
        "sensor.kind": np.array([get_args(SensorKind).index(sensor.kind) for sensor in case.sensors], dtype=np.int32),
        "sensor.position": case.sensor_positions,
        "sensor.noise": case.sensor_noise,
        "sensor.unit": case.sensor_units,
        "sensor.mean": readout.mean * case.sensor_units,
        "measurement_noise": readout.noise,
        **pack_sparse("measurement", readout.direct),
        "forecast.mean": parts.forecast.mean,
        "forecast.rows": parts.forecast.rows,
        "forecast.noise": parts.forecast.noise,
    }
    if term := readout.poisson:
        tensors |= {"poisson.base_flow": term.base_flow, "poisson.offset": term.offset}
        tensors |= pack_sparse("poisson.kernel", term.kernel)
    return _core.Model(texts, tensors)


def unpack(core: _core.Model) -> ModelParts:
    """The parts, as read-only views of the core's tensors. The core has checked the ones that it uses itself."""
    texts, tensors = core.texts(), core.tensors()
    try:
        case, training = Case.model_validate_json(texts["case"]), dict(json.loads(texts["training"]))
        generator = tensors["generator"].reshape(tensors["covariance"].shape)
    except (KeyError, TypeError, ValueError, RecursionError):
        raise InputError("is damaged: its case, training notes or generator are missing or not valid") from None
    sizes = 2 * case.grid.size, len(case.sensors), len(case.turbines)
    if sizes != tuple(len(tensors[name]) for name in ("mean_flow", "sensor.mean", "forecast.mean")):
        raise InputError("is damaged: its case does not fit its tensors")

    term = None
    if "poisson.offset" in tensors:
        kernel = unpack_sparse("poisson.kernel", tensors, case.grid.size)
        term = PoissonTerm(tensors["poisson.base_flow"], kernel, tensors["poisson.offset"])
    direct = unpack_sparse("measurement", tensors, 2 * case.grid.size)
    return ModelParts(
        case=case,
        step_seconds=float(tensors["units"][2]),
        mean_flow=tensors["mean_flow"],
        prior=Prior(generator, tensors["covariance"]),
        transition=tensors["transition"],
        process_noise=tensors["process_noise"],
        readout=Readout(tensors["sensor.mean"] / case.sensor_units, direct, tensors["measurement_noise"], term),
        steady_covariance=tensors["steady_covariance"],
        forecast=ForecastTable(tensors["forecast.mean"], tensors["forecast.rows"], tensors["forecast.noise"]),
        training=training,
    )


def pack_sparse(name: str, matrix: sparse.csr_array) -> dict[str, NDArray[Any]]:
    rows = sparse.csr_array(matrix, dtype=np.float64, copy=True)
    rows.sum_duplicates()
    indices = {"indptr": rows.indptr, "indices": rows.indices}
    return {f"{name}.data": rows.data} | {f"{name}.{key}": value.astype(np.int32) for key, value in indices.items()}


def unpack_sparse(name: str, tensors: Tensors, columns: int) -> sparse.csr_array:
    data, indices, starts = (np.array(tensors[f"{name}.{key}"]) for key in ("data", "indices", "indptr"))
    return sparse.csr_array((data, indices, starts), shape=(len(starts) - 1, columns))
