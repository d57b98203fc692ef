"""Training the weights of the learned pressure reader. Only `network` and `fit` need PyTorch."""
