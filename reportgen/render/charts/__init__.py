"""Line charts, forest plots and networks of the width of the text, which can be read in grey.

A template describes a chart, and matplotlib is imported only when one is first drawn. Labels and legends have room of
their own outside the plotting area, and a chart grows taller to hold them.
"""

from .chart import Chart, forest_plot, line_chart, network_chart, stacked_chart
from .content import Arrow, Box, Counts, Interval, Mark, Panel, Rule, Series

__all__ = [
    "Arrow",
    "Box",
    "Chart",
    "Counts",
    "Interval",
    "Mark",
    "Panel",
    "Rule",
    "Series",
    "forest_plot",
    "line_chart",
    "network_chart",
    "stacked_chart",
]
