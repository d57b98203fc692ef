"""Models of large farms, which hold no matrix of states by states. docs/large-farms.md describes them."""
