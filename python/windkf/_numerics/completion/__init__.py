"""Covariance completion: the colored noise that gives a linear system the statistics known of it."""

from windkf._numerics.completion.coloring import ColoringFilter
from windkf._numerics.completion.complete import Completion, complete_covariance

__all__ = ["ColoringFilter", "Completion", "complete_covariance"]
