"""A model's parts: their fit, their calibration and their storage.

Every choice is scored on stretches of the training data that were held out of the fit that it concerns.
"""
