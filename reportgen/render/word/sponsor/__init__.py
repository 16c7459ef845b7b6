"""Reads a sponsor's Word file: its parts, headings, numbers, fields, and the styles that it really uses."""
