"""The derivation of a margin: the historical evidence, what is retained of it, and the other scales."""
