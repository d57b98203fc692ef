"""Training a model, storing it, and running it."""
