"""Runs the reference cases on this installation, and reports how they came out."""
