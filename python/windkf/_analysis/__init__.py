"""What a model or a record can tell: observability, sign correlation, and whether white noise would do."""
