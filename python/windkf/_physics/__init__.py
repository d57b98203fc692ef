"""Wakes, dynamics, priors, and what sensors read."""
