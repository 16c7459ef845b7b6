"""The spec's tables and keys as frozen models, with the range and description of each value."""
