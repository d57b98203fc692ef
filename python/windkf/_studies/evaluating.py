"""The call that scores a model, on a record or against logs."""

import os
from collections.abc import Sequence
from typing import overload

from windkf._base.errors import InputError
from windkf._base.files import PathLike
from windkf._model.estimator import Estimator
from windkf._model.model import Model
from windkf._model.training import are_records, read_options_of
from windkf._studies.evaluation import evaluate as on_record
from windkf._studies.evaluation.evaluate import Evaluation
from windkf._studies.logs.evaluate import LogEvaluation, evaluate_logs, logs_for


@overload
def evaluate(
    model: Model,
    record: PathLike,
    *,
    estimator: Estimator | None = None,
    leads: Sequence[float] | None = None,
    steps: int | None = None,
    seed: int = 0,
) -> Evaluation: ...


@overload
def evaluate(
    model: Model,
    record: list[PathLike] | tuple[PathLike, ...],
    *,
    estimator: Estimator | None = None,
    leads: Sequence[float] | None = None,
    steps: int | None = None,
    skip_seconds: float = 0,
    **read_options: str | None,
) -> LogEvaluation: ...


def evaluate(  # type: ignore[misc]
    model: Model,
    record: PathLike | Sequence[PathLike],
    *,
    estimator: Estimator | None = None,
    leads: Sequence[float] | None = None,
    steps: int | None = None,
    seed: int = 0,
    skip_seconds: float = 0,
    **read_options: str | None,
) -> Evaluation | LogEvaluation:
    """Run a model and score its forecasts as they are delivered.

    record: a record, which the model's sensors read and which is the truth; or a list of files of readings, in which
    each wind sensor's forecasts are scored against what it then read. Their content tells which.
    estimator: a new one from `model.estimator`, if not the default.
    leads: in seconds; by default some from 0 to 60, or a few steps.
    steps: use only this many from the start.
    seed: of the instruments' noise, on a record.
    skip_seconds: leave out the forecasts that were made so soon after the start of a stretch of logs.

    What logs leave open may be given as to `windkf.train`. A model whose step was only a default takes over that of
    the data, unless `estimator` is given.
    """
    how = read_options_of(read_options)
    files = [record] if isinstance(record, str | bytes | os.PathLike) else list(record)
    if not are_records(files):
        model, logs = logs_for(model, files, how, retime=estimator is None)
        return evaluate_logs(model, logs, estimator or model.estimator(), leads, steps, skip_seconds)
    if skip_seconds:
        raise InputError("skip_seconds is an option for logs alone")
    if len(files) != 1:
        raise InputError(f"give one record or some logs, not {len(files)} records; `evaluate_many` takes several")
    return on_record.evaluate(model, files[0], estimator=estimator, leads=leads, steps=steps, seed=seed)
