"""Sensor placement: which of the candidates to install, and what they will be worth.

`problem` turns a model and its `candidates` into matrices. `greedy` and `path` search over those and know no wind.
"""
