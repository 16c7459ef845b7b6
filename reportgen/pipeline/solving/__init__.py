"""The second stage: finding whatever the spec left out, for the design and for variants of it."""
