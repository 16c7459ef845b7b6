"""Reads a Word file, such as a protocol with the section put into it."""

from lxml import etree

from reportgen.render.html.finish import finish
from reportgen.render.into import Into
from reportgen.render.word.protocol import merge
from tests.render import sample
from tests.render.word import hosts, validity
from tests.render.word.hosts import SECTION

SYNOPSIS = '<h1>Size</h1><p>872, as <span data-document="section" data-heading="s10-3">Section 10.3</span> says.</p>'


class Written:
    def __init__(self, content):
        self.content, self.parts = content, hosts.parts(content)
        self.body = etree.fromstring(self.parts["word/document.xml"])[0]
        self.lines = [text(paragraph) for paragraph in self.find("//w:p")]
        self._styles = etree.fromstring(self.parts["word/styles.xml"])

    def find(self, path, **variables):
        return self.body.xpath(path, namespaces=validity.NAMES, **variables)

    def style(self, words):
        return self.find("string(//w:p[.//w:t=$words]/w:pPr/w:pStyle/@w:val)", words=words)

    def ancestry(self, style):
        parent = self._styles.xpath("string(*[@w:styleId=$id]/w:basedOn/@w:val)", namespaces=validity.NAMES, id=style)
        return [style, *self.ancestry(parent)] if style else []

    def setting(self, words, path):
        """As Word finds it: on the run or its paragraph, then up through the styles, then in the defaults."""
        run = self.find("//w:r[w:t=$words or *[local-name()=$words]]", words=words)[0]
        styles = self.ancestry(run.xpath("string(../w:pPr/w:pStyle/@w:val)", namespaces=validity.NAMES))
        defined = {style.get(f"{{{validity.W}}}styleId"): style for style in self._styles}
        places = (run, run.getparent(), *map(defined.get, styles), *self._styles.findall("{*}docDefaults/*"))
        path = f"(w:pPr|w:rPr)/w:{path}" + "/@w:val" * ("@" not in path)
        return next((found for place in places for found in place.xpath(path, namespaces=validity.NAMES)), None)

    def marked(self, name):
        return text(self.find("//w:p[w:bookmarkStart/@w:name=$name]", name=name)[0])

    def pages(self):
        """Each section's orientation, first page number and whether it names a header."""
        paths = ("string(w:pgSz/@w:orient)", "string(w:pgNumType/@w:start)", "boolean(w:headerReference)")
        return [
            tuple(each.xpath(path, namespaces=validity.NAMES) for path in paths) for each in self.find("//w:sectPr")
        ]


class Merged(Written):
    def __init__(self, path, section=SECTION, heading=None, synopsis=SYNOPSIS, charts=None):
        pages = (finish(sample.page(main)) for main in (section, synopsis))
        content, self.notes = merge(Into(path, heading), *pages, charts or {})
        assert validity.faults(content) == []
        super().__init__(content)
        self.path = path.with_name(f"from-{path.name}")
        self.path.write_bytes(content)


def text(element):
    pieces = element.xpath(".//w:t|.//w:r/w:tab", namespaces=validity.NAMES)
    return "".join(piece.text or "\t" for piece in pieces).replace("\u00a0", " ")
