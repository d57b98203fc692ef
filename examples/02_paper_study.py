"""Rerun the study of Abootorabi, Leonardi, Rotea and Zare, and draw its figures. docs/paper.md discusses them.

    python examples/02_paper_study.py [DATA] [--out DIR] [--steps N]

It runs on windkf's sample. The part on yaw needs DATA, a folder with fd_train.nc and, for 15 and 30 degrees,
fd_yaw15_train.nc, fd_yaw15_test.nc and so on. Models and runs are kept in DIR/cache: delete it to start afresh.
"""

import argparse
import time
import warnings
from dataclasses import dataclass
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
import yaml
from matplotlib.colors import LogNorm

import windkf

YAWS = 15, 30
COMPLETION_SECONDS = 7200  # so that no solve ends on its time limit
ENSEMBLE_SIZES = 10, 20, 40, 70, 100, 200
SIGN_THRESHOLDS = 0.8, 0.2
PAPER_ENKF = {"filter": "enkf", "localization_diameters": 0}
LOCALIZED_ENKF = {"filter": "enkf", "members": 70, "localization_diameters": 1}
FILTERS = {  # the prior, and the estimator's options
    "LKF": ("colored", {"filter": "lkf"}),
    "EKF, white noise": ("white", {"filter": "ekf"}),
    "EKF": ("colored", {"filter": "ekf"}),
    "EnKF": ("colored", {**PAPER_ENKF, "members": 70}),
    "UKF": ("colored", {"filter": "ukf"}),
}


@dataclass(frozen=True)
class Run:
    """The true and the estimated fluctuation of u about its training `mean`, over (time, x, y) in m/s."""

    time: np.ndarray
    truth: np.ndarray
    estimate: np.ndarray
    mean: np.ndarray
    step_cost: float

    @property
    def err_rel(self):
        """The paper's running relative error in the variance."""
        true, estimated = np.cumsum(self.truth**2, axis=0), np.cumsum(self.estimate**2, axis=0)
        return np.abs(true - estimated) / np.maximum(true, 1e-12)

    @property
    def err_norm(self):
        """The paper's error over the local mean speed."""
        return np.abs(self.truth - self.estimate) / self.mean

    def skill(self, points=np.s_[:, :]):
        truth, estimate = self.truth[:, *points], self.estimate[:, *points]
        return 1 - np.mean((truth - estimate) ** 2) / np.mean(truth**2)


@dataclass(frozen=True)
class Study:
    """Trains, runs and saves, and does each only once."""

    out: Path
    steps: int

    def cached(self, name):
        (self.out / "cache").mkdir(parents=True, exist_ok=True)
        return self.out / "cache" / name

    def model(self, name, case, record, prior="colored", **options):
        """The path of a model with the paper's pressure map."""
        if prior == "colored" and "reuse" not in options:
            options["time_limit"] = COMPLETION_SECONDS
        path = self.cached(f"{record.stem}-{name}.wkf")
        if not path.exists():
            windkf.train(case, record, prior=prior, pressure="poisson", **options).save(path)
        return path

    def run(self, model_path, record, **options):
        """The options are the estimator's, and `nacelles_only`, which withholds the barometers' readings."""
        settings = "-".join(f"{key}={value}" for key, value in sorted(options.items()))
        path = self.cached(f"{model_path.stem}-{record.stem}-{self.steps}-{settings}.npz")
        if not path.exists():
            model = windkf.load(model_path)
            ignored = model.case.is_pressure & options.pop("nacelles_only", False)
            estimator = model.estimator(**options)
            mean, fields, started = estimator.field().u, [], time.process_time()
            for readings in model.sample(record)[: self.steps]:
                estimator.step(np.where(ignored, np.nan, readings))
                fields.append(estimator.field().u)
            cost = (time.process_time() - started) / len(fields)
            truth = on_grid(record, model.case).u[: self.steps].values
            seconds = model.step_seconds * np.arange(len(fields))
            np.savez(path, time=seconds, truth=truth - mean, estimate=fields - mean, mean=mean, step_cost=cost)
        with np.load(path) as saved:
            return Run(**saved)

    def save(self, figure, name):
        figure.savefig(self.out / f"paper-{name}.png", dpi=80)
        plt.close(figure)


def on_grid(record, case):
    with xr.open_dataset(record) as data:
        return data[["u", "v"]].interp(x=case.grid.xs, y=case.grid.ys).transpose("time", "x", "y").load()


def probe(case, diameters):
    """The index of the grid point this far downwind of the first turbine."""
    turbine = case.turbines[0]
    x, y = turbine.position + diameters * turbine.diameter * case.inflow.along
    return np.abs(case.grid.xs - x).argmin(), np.abs(case.grid.ys - y).argmin()


def panels(rows, columns, height=2.0, **options):
    size = 4.4 * columns + 0.6, height * rows + 0.2
    return plt.subplots(rows, columns, figsize=size, layout="constrained", squeeze=False, **options)


def draw_maps(axes, case, maps, label, **colors):
    """Titled values over (x, y), on one color scale, with the rotors. Lengths are in diameters."""
    for ax, (title, values) in zip(axes, maps.items(), strict=True):
        mesh = ax.pcolormesh(case.grid.xs / case.diameter, case.grid.ys / case.diameter, values.T, **colors)
        for turbine in case.turbines:
            yaw = np.radians(turbine.yaw)
            blade = turbine.diameter / 2 * (np.cos(yaw) * case.inflow.across - np.sin(yaw) * case.inflow.along)
            ax.plot(*np.transpose([turbine.position - blade, turbine.position + blade]) / case.diameter, "r", lw=2.5)
        ax.set(title=title, aspect="equal", xlabel="x / D", ylabel="y / D")
        ax.label_outer()
    axes[0].figure.colorbar(mesh, ax=axes, label=label, shrink=0.85, aspect=25)


def print_table(title, header, rows):
    print(f"\n## {title}\n")
    for row in header, ["---"] * len(header), *rows:
        print("|", " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row), "|")


def print_scores(title, runs, point):
    """Each run at a point and over the plane, beside always answering the mean."""
    some = next(iter(runs.values()))
    runs = {**runs, "no sensors": Run(some.time, some.truth, 0 * some.truth, some.mean, 0.0)}
    header = ["", *(f"{score}, {where}" for where in ("point", "plane") for score in ("err_rel", "err_norm", "skill"))]
    rows = []
    for name, run in runs.items():
        at = [(run.err_rel[-1][p].mean(), run.err_norm[:, *p].mean(), run.skill(p)) for p in (point, np.s_[:, :])]
        rows.append([name, *at[0], *at[1], float(run.step_cost)])
    print_table(title, [*header, "CPU s per step"], rows)


def variances(study, models, train, test):
    """How well each prior has the LES's variances, where it was told them and where not."""
    case = models["colored"].case
    recorded, later = (on_grid(record, case).var("time").to_array().values for record in (train, test))
    known = np.zeros(recorded.shape, bool)
    known.flat[models["colored"].training["completion"]["known_states"]] = True
    maps = {"LES": recorded}
    for name, model in models.items():
        prior = model.estimator("lkf").field()  # before any reading
        maps[f"{name} noise"] = np.array([prior.u_std, prior.v_std]) ** 2

    figure, axes = panels(len(maps), 2)
    for k, component in enumerate("uv"):
        titled = {f"{component}: {name}": values[k] for name, values in maps.items()}
        draw_maps(axes[:, k], case, titled, "variance (m²/s²)", vmin=0, vmax=1.2 * recorded[k].max())
        axes[1, k].plot(*case.grid.points[known[k].ravel()].T / case.diameter, "w.", markersize=1.5)
    study.save(figure, "variances")

    rows = [
        [name, *(np.linalg.norm((values - recorded)[at]) / np.linalg.norm(recorded[at]) for at in (known, ~known))]
        for name, values in {**maps, "LES, test record": later}.items()
        if name != "LES"
    ]
    print_table("Relative error of the variances", ["", "known points", "points left out"], rows)


def white_noise(study, model, train):
    test = windkf.white_noise_test(model, train)
    figure, [[ax]] = panels(1, 1, height=2.8)
    ax.plot(test.eigenvalues)
    ax.axhline(0, color="black", linewidth=0.5)
    ax.set_yscale("symlog", linthresh=1e-5)
    ax.set(title="Eigenvalues of -(AV + VA')", xlabel="index", ylabel="model units")
    study.save(figure, "white-noise")
    row = [test.positive, test.negative, test.projection_error]
    print_table("Could white noise explain the record?", ["positive", "negative", "projection error"], [row])


def filters(study, paths, case, test):
    runs = {name: study.run(paths[prior], test, **options) for name, (prior, options) in FILTERS.items()}
    point = probe(case, 1)
    print_scores("The filters; the point is 1 D behind the first turbine", runs, point)

    figure, axes = panels(3, 2, height=2.2, sharex=True)
    *traces, running = axes.flat
    for k, (ax, (name, run)) in enumerate(zip(traces, runs.items(), strict=True)):
        ax.plot(run.time, run.truth[:, *point], color="0.6", label="LES")
        ax.plot(run.time, run.estimate[:, *point], color=f"C{k}", linewidth=1)
        ax.set(title=name, ylabel="u' (m/s)")
        running.semilogy(run.time, run.err_rel[:, *point], color=f"C{k}", linewidth=1)
    traces[0].legend(loc="upper right")
    running.set(title="Running error of each", ylabel="err_rel", ylim=(0.01, 30))
    figure.supxlabel("time (s)", fontsize="medium")
    study.save(figure, "point")
    error_maps(study, case, runs, "plane")


def error_maps(study, case, runs, name):
    figure, axes = panels(len(runs), 2, height=1.75)
    relative = {title: run.err_rel[-1] for title, run in runs.items()}
    normalized = {title: run.err_norm.mean(axis=0) for title, run in runs.items()}
    draw_maps(axes[:, 0], case, relative, "err_rel at the end", vmin=0, vmax=2)
    draw_maps(axes[:, 1], case, normalized, "mean err_norm", vmin=0, vmax=0.3)
    study.save(figure, name)


def ensemble_size(study, path, case, test):
    runs = {size: study.run(path, test, **PAPER_ENKF, members=size) for size in ENSEMBLE_SIZES}
    point = probe(case, 1)
    localized = {
        "70, localized": study.run(path, test, **LOCALIZED_ENKF),
        "70, localized, nacelles only": study.run(path, test, **LOCALIZED_ENKF, nacelles_only=True),
    }
    print_scores("Members of the EnKF", runs | localized, point)

    figure, [axes] = panels(1, 2, height=2.8)
    for where, p in {"1 D behind the first turbine": point, "over the plane": np.s_[:, :]}.items():
        axes[0].semilogx(ENSEMBLE_SIZES, [run.err_rel[-1][p].mean() for run in runs.values()], "o-", label=where)
        axes[1].semilogx(ENSEMBLE_SIZES, [run.err_norm[:, *p].mean() for run in runs.values()], "o-")
    for ax, score in zip(axes, ("err_rel at the end", "mean err_norm"), strict=True):
        ax.set_xticks(ENSEMBLE_SIZES, map(str, ENSEMBLE_SIZES))
        ax.set_xticks([], minor=True)
        ax.set(xlabel="members", ylabel=score, ylim=(0, None))
    axes[0].legend()
    study.save(figure, "ensemble")


def sign_correction(study, path, model, test):
    case, correlation = model.case, model.sign_correlation
    point = probe(case, -1)
    counts = [[threshold, *(correlation > threshold).sum(axis=(1, 2))] for threshold in SIGN_THRESHOLDS]
    print_table("Points whose sign correlation is above a threshold", ["threshold", *model.turbine_names], counts)
    print(f"\n1 D upwind of the first turbine it is {correlation[0][point]:.2f}.")

    figure, axes = panels(2, 2, height=2.3)
    maps = {
        f"Sign correlation with {name}": one for name, one in zip(model.turbine_names[:2], correlation, strict=False)
    }
    draw_maps(axes[: len(maps), 0], case, maps, "", cmap="PuOr_r", vmin=-1, vmax=1)
    runs = {}
    quick_filters = {"steady LKF": {"filter": "steady"}, "EnKF": FILTERS["EnKF"][1]}
    for ax, (name, options) in zip(axes[:, 1], quick_filters.items(), strict=True):
        runs[name] = plain = study.run(path, test, **options)
        for threshold in SIGN_THRESHOLDS:
            corrected = study.run(path, test, **options, sign_correction=True, sign_threshold=threshold)
            runs[f"{name}, corrected above {threshold}"] = corrected
        ax.plot(plain.time, plain.truth[:, *point], color="0.6", label="LES")
        ax.plot(plain.time, plain.estimate[:, *point], linewidth=0.8, label="plain")
        ax.plot(plain.time, corrected.estimate[:, *point], linewidth=0.8, label=f"corrected above {threshold}")
        ax.set(title=f"{name}, 1 D upwind", xlabel="time (s)", ylabel="u' (m/s)")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower right", ncols=3)
    study.save(figure, "signs")
    print_scores("Sign correction; the point is 1 D upwind of the first turbine", runs, point)


def observability(study, model):
    cases = {"(i) velocity": "velocity", "(ii) hub pressure": "hub pressure", "(iii) ground pressure": "sensors"}
    results = {name: windkf.observability(model, sensing) for name, sensing in cases.items()}
    figure, axes = panels(3, 3, width_ratios=[2, 3, 3])
    for (spectrum, *maps), (name, result) in zip(axes, results.items(), strict=True):
        largest = result.eigenvalues[0]
        floor = max(result.eigenvalues[-1], 1e-16 * largest)
        spectrum.semilogy(np.maximum(result.eigenvalues, floor))
        spectrum.set(title=name, ylabel="eigenvalue")
        values = {"u": np.maximum(result.u, floor), "v": np.maximum(result.v, floor)}
        draw_maps(maps, model.case, values, "eigenvalue", norm=LogNorm(floor, largest))
    study.save(figure, "observability")
    rows = [[name, result.eigenvalues[0], result.condition_number] for name, result in results.items()]
    print_table("Observability", ["sensing", "largest eigenvalue", "condition number"], rows)


def yaw(study, case, data):
    """Type A takes over the unyawed model's noise; Type B completes anew, starting from that model."""
    unyawed = study.model("colored", case, data / "fd_train.nc")
    everything = {}
    for degrees in YAWS:
        content = windkf.load(unyawed).case.model_dump(mode="json", exclude_defaults=True)
        content["turbines"] = [{**turbine, "yaw": degrees} for turbine in content["turbines"]]
        yawed = study.cached(f"yaw{degrees}.yaml")
        yawed.write_text(yaml.safe_dump(content))
        train, test = (data / f"fd_yaw{degrees}_{part}.nc" for part in ("train", "test"))

        recorded, runs, rows = on_grid(train, windkf.load(unyawed).case).u.var("time").values, {}, []
        for name, option in {"A": "reuse", "B": "warm_start"}.items():
            try:
                path = study.model(name, yawed, train, **{option: unyawed})
            except windkf.InputError as error:
                print(f"\nThere is no Type {name} model for {degrees} degrees: {error}")
                continue
            model = windkf.load(path)
            runs[f"Type {name}, {degrees}°"] = study.run(path, test, filter="ekf", dtype="float32")
            misfit = np.linalg.norm(model.estimator("lkf").field().u_std ** 2 - recorded) / np.linalg.norm(recorded)
            rows.append([f"Type {name}", misfit, model.training.get("completion", {}).get("iterations", 0)])
        print_table(f"Priors at {degrees} degrees", ["", "relative error of u's variance", "steps to complete"], rows)
        print_scores(f"The EKF at {degrees} degrees", runs, probe(model.case, 1))
        everything |= runs
    print(f"\nThe unyawed completion took {windkf.load(unyawed).training['completion']['iterations']} steps.")
    error_maps(study, windkf.load(unyawed).case, everything, "yaw")


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", nargs="?", type=Path, metavar="DATA", help="the folder with the yawed records")
    parser.add_argument("--out", type=Path, default=Path("paper_study"), help="the folder for pictures and the cache")
    parser.add_argument(
        "--steps", type=int, default=250, help="snapshots of the test record to run on; half as many for yaw"
    )
    for flag, name in {"case": "two_turbines.yaml", "train": "openfoam_train.nc", "test": "openfoam_test.nc"}.items():
        parser.add_argument(f"--{flag}", type=Path, default=windkf.sample_file(name), help=f"in place of {name}")
    given = parser.parse_args(arguments)
    if given.steps < 4:
        parser.error("--steps must be at least 4")
    needed = ["fd_train.nc", *(f"fd_yaw{degrees}_{part}.nc" for degrees in YAWS for part in ("train", "test"))]
    if given.data and (absent := [name for name in needed if not (given.data / name).is_file()]):
        parser.error(f"{given.data} lacks {', '.join(absent)}")

    study = Study(given.out, given.steps)
    with windkf.show_progress(), warnings.catch_warnings():
        warnings.simplefilter("ignore", windkf.DivergenceWarning)  # the scores say more
        paths = {prior: study.model(prior, given.case, given.train, prior) for prior in ("colored", "white")}
        models = {prior: windkf.load(path) for prior, path in paths.items()}
        colored = models["colored"]
        white_noise(study, colored, given.train)
        variances(study, models, given.train, given.test)
        filters(study, paths, colored.case, given.test)
        ensemble_size(study, paths["colored"], colored.case, given.test)
        sign_correction(study, paths["colored"], colored, given.test)
        observability(study, colored)
        if given.data:
            yaw(Study(given.out, given.steps // 2), given.case, given.data)
    print(f"\nThe pictures are in {given.out}." + ("" if given.data else " Name a DATA folder for the part on yaw."))


if __name__ == "__main__":
    main()
