"""Runs the templates: the Jinja environment, a sponsor's overrides, and what templates can call."""
