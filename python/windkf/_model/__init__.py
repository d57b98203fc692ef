"""`Model` and `Estimator`, the calls that make them, and running them over files."""
