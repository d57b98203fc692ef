"""Readings from loggers' files, binned to a model's steps."""
