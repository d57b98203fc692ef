"""The site: inflow, turbines, grid and sensors, and the case file that describes them."""
