"""The physics: wakes, linearized dynamics and pressure. Lengths are in diameters and speeds in inflow speeds."""
