"""Covariance completion: the colored noise that gives a linear system the statistics known of it."""

from windkf._completion.coloring import ColoringFilter
from windkf._completion.complete import Completion, complete_covariance

__all__ = ["ColoringFilter", "Completion", "complete_covariance"]
