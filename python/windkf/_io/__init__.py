"""Readers and writers of records, readings and results."""
