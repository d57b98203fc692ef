"""Scoring a model against a record, and the report of it."""
