"""Says "Table 2 (continued)" above a table that runs on from the page before."""

from ..html.dom import Element, make, plain_text

# A table's first row sets the words and its end clears them. A page prints those in force where it starts.
CONTINUATION_RULES = """
[data-continued] { string-set: continued attr(data-continued) }
div[data-continued] { break-before: avoid }
@page {
  @top-center {
    content: string(continued, start);
    width: 100%; padding-bottom: 3pt; vertical-align: bottom; text-align: left;
    font-size: 10.5pt; font-weight: bold; line-height: 1;
  }
}
"""


def mark_tables(root: Element) -> None:
    for table in root.xpath("//table[caption or thead][not(ancestor::table)]"):
        if rows := table.xpath("tr|tbody/tr"):
            labels = table.xpath("caption/span[@class='label']")
            name = plain_text(labels[0]).removesuffix(".") if labels else "Table"
            rows[0].set("data-continued", f"{name} (continued)")
            table.classes.add("may-continue")
            table.addnext(make("div", data_continued=""))
