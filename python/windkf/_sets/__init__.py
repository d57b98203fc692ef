"""Sets of models, which follow a changing wind. docs/changing-wind.md describes them."""
