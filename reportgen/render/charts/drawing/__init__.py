"""Draws a chart with matplotlib. It is imported only when a chart is first drawn."""
