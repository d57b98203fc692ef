"""Stochastic models of the wind before any reading."""
