"""Self-calibration: how far to trust each kind of reading, and how wrong the results then are.

Every choice is scored on stretches of the training record that were held out of the fit that it concerns.
"""
