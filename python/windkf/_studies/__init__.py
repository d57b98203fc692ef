"""Evaluation, sensor placement and diagnostics, with their reports."""
