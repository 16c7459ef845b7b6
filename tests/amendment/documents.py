"""The amendment between two designs, as it is filed."""

import reportgen
from reportgen.amendment.comparison import compare
from reportgen.amendment.document import AmendmentWriter
from reportgen.amendment.versions import read_version
from reportgen.render.html import dom
from reportgen.spec.export import to_toml


def between(folder, old, new, templates=None):
    """Each side is a source, or the path of a spec or of results."""
    paths = []
    for name, side in (("old.toml", old), ("new.toml", new)):
        if isinstance(side, reportgen.Source):
            (folder / name).write_text(to_toml(side.spec), encoding="utf-8")
        paths.append(folder / name if isinstance(side, reportgen.Source) else side)
    versions = (read_version(path, lambda given: reportgen.calculate(given, jobs=1)) for path in paths)
    return Filed(AmendmentWriter(compare(*versions), templates))


def words(element):
    return " ".join(dom.plain_text(element).split())


class Filed:
    def __init__(self, writer):
        self.tree = dom.parse(writer.files(["html"], None)["amendment.html"].decode())
        self.notes = writer.notes
        self.text = words(self.tree.xpath("//main")[0])
        self.opening = words(self.tree.xpath("//main/p")[0])

    def rows(self, table):
        """Each begins with the heading that spans the table above it, if there is one."""
        found, heading = [], ()
        for row in self.tree.xpath(f"//table[@id='table-{table}']/tbody/tr"):
            if len(row) == 1:
                heading = (words(row),)
            else:
                found.append((*heading, *map(words, row)))
        return found
