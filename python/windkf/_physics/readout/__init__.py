"""What the sensors read of the state, and how far to trust them."""
