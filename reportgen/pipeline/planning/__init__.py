"""The first stage: a spec as objects that can calculate, with everything but the size."""
