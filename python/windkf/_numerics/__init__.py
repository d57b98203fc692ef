"""General filters, matrix equations and covariance completion. They know nothing of wind."""
