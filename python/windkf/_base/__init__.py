"""Errors, arrays, files, argument checks, memory, progress and jobs."""
