"""Says "Table 2 (continued)" above a table that runs on from the page before."""

from itertools import pairwise
from textwrap import shorten

from ..html.dom import Element, make, plain_text, wrap
from ..html.table_grid import TableGrid

# In characters: what fits on the line beside the table's number.
_LONGEST_GROUP = 64

# A table's first row sets the words and its end clears them. A page prints those in force where it starts.
# They are moved down from the margin, into padding that is repeated on each page and taken back on the table's first.
CONTINUATION_RULES = """
[data-continued] { string-set: continued attr(data-continued) }
div[data-continued] { break-before: avoid }
.headroom { padding-top: 16pt; box-decoration-break: clone }
.headroom > table { margin-top: -16pt }
@page {
  @top-center {
    content: string(continued, start);
    width: 100%; margin: 16pt 0 -16pt; padding-bottom: 4pt; vertical-align: bottom; text-align: left;
    font-size: 10.5pt; font-weight: bold; line-height: 1;
  }
}
"""


def mark_tables(root: Element) -> None:
    for table in root.xpath("//table[caption or thead][not(ancestor::table)]"):
        if rows := table.xpath("tr|tbody/tr"):
            labels = table.xpath("caption/span[@class='label']")
            name = plain_text(labels[0]).removesuffix(".") if labels else "Table"
            rows[0].set("data-continued", words := f"{name} (continued)")
            if table.xpath("(tr|tbody/tr)[count(*) = 1]"):
                _name_groups(TableGrid(table), words)
            table.classes.add("may-continue")
            wrap(table, make("div", css_class="headroom"))
            table.addnext(make("div", data_continued=""))


def _name_groups(grid: TableGrid, words: str) -> None:
    """A page that opens inside a group of rows names it. Its first row sets the name, and its last clears it."""
    headings = [index for index in range(grid.heading_rows, len(grid.rows)) if grid.heads_group(index)]
    for heading, end in pairwise([*headings, len(grid.rows)]):
        if end - heading > 2:
            group = shorten(plain_text(grid.rows[heading]), _LONGEST_GROUP, placeholder="…")
            grid.rows[heading + 1].set("data-continued", f"{words}: {group}")
            grid.rows[end - 1].set("data-continued", words)
