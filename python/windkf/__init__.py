"""Estimate the wind over a wind farm and forecast it at each rotor."""
