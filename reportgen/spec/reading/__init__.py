"""From plain data to the models, collecting every fault with its remedy."""
