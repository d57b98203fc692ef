inflow: {speed: 8.9, direction: 270, turbulence_intensity: 0.08, density: 1.225}
turbines:
  - {name: T1, x: 378, y: 0, diameter: 126, hub_height: 90, ct: 0.75, yaw: 0}
  - {name: T2, x: 882, y: 0, diameter: 126, hub_height: 90, ct: 0.75, yaw: 0}
grid: {x: [0, 1323], y: [-252, 252], spacing: 31.5}
sensors: ../../python/windkf/_sample/pressure_sensors.csv
