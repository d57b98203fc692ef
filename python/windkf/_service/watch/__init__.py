"""Watching the service: a page, its data as JSON, a health check and metrics."""
