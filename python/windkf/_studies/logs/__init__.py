"""Scoring a model against logs: each wind sensor's forecasts against what it then read."""
