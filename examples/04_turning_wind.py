"""Nine turbines in a wind that turns by 60 degrees, forecast from their own power and heading.

    python examples/04_turning_wind.py FOLDER

FOLDER holds SOWFA_generatorPower.csv and SOWFA_nacelleYaw.csv, from a SOWFA large-eddy simulation of 3 x 3 DTU 10 MW
turbines. They are not part of windkf. They come with TU Delft's FLORIDyn, under its licence:
github.com/TUDelft-DataDrivenControl/FLORIDyn_Matlab, commit 5f6ac2ae83, folder Simulations/2021_9T_Data/Data.

Nothing is fitted to these data: the model comes from the layout in turning_wind/case.yaml alone. It prints the error of
the farm's power, and writes turning_wind.html.
"""

import argparse
from pathlib import Path

import windkf

parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
parser.add_argument("folder", type=Path)
folder = parser.parse_args().folder
logs = [folder / "SOWFA_generatorPower.csv", folder / "SOWFA_nacelleYaw.csv"]

# The simulation starts from rest, so its first five minutes are left out of the scores.
try:
    model = windkf.train(Path(__file__).with_name("turning_wind") / "case.yaml", step_seconds=5)
    scores = windkf.evaluate(model, logs, leads=[15, 30, 60, 90, 120], skip_seconds=300)
except windkf.InputError as error:
    parser.error(f"{error}; --help says where the data come from")

farm = scores.sensor_names.index("farm power")
print("lead (s)   RMSE (W)   of persistence   in band")
for row in zip(
    scores.lead_seconds, scores.rmse[farm], scores.baselines["persistence"][farm], scores.coverage[farm], strict=True
):
    print("{:8g} {:10,.0f} {:16,.0f} {:9.0%}".format(*row))
scores.write_report("turning_wind.html")
