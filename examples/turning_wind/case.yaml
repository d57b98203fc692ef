# Three rows of three DTU 10 MW turbines in a SOWFA simulation, with nothing but their own power and heading.
# The power curve is that of a power coefficient of 0.47. SOWFA writes power times the air's density, which the
# sensors' unit, 1 / 1.225 W, takes out.
inflow: {speed: 8.2, direction: 255, turbulence_intensity: 0.06}
turbines: {file: turbines.csv, diameter: 178.4, hub_height: 119, ct: 0.8, power_curve: power_curve.csv}
grid: none
sensors: sensors.csv
