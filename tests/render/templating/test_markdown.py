import pytest
from markupsafe import Markup

from reportgen.render.templating import markdown


def test_paragraphs_emphasis_lists_and_code():
    html = markdown.block("One *two* **three** `four`.\n\n- a\n- b\n\n1. c")
    assert isinstance(html, Markup)
    assert html.replace("\n", "") == (
        "<p>One <em>two</em> <strong>three</strong> <code>four</code>.</p>"
        "<ul><li>a</li><li>b</li></ul><ol><li>c</li></ol>"
    )


@pytest.mark.parametrize(
    "text",
    [
        "<script>alert(1)</script>",
        "{{ 7*7 }} {% raw %}",
        "$5 vs $10",
        "[link](notes.html)",
        "![picture](secret.png)",
        "# Heading",
        "&amp; <b>",
        "HLA-B*57:01 and HLA-B*15:02",
    ],
)
def test_everything_else_is_plain_text(text):
    assert markdown.inline(text) == text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    assert markdown.block(text) == f"<p>{markdown.inline(text)}</p>"


def test_indented_text_is_still_prose():
    assert markdown.block("    One.\n\n    Two.") == "<p>One.</p>\n<p>Two.</p>"


def test_inline_text_makes_no_blocks():
    assert markdown.inline("- a\n\n*b*") == "- a  <em>b</em>"


def test_a_backslash_that_escapes_nothing_is_kept():
    for typed in (r"\(x = 1\)", r"\\server\share", r"$\{a\,b\}$"):
        assert markdown.inline(typed) == typed
    assert markdown.block("1\\) not a list, \\*nor emphasis\\*") == "<p>1) not a list, *nor emphasis*</p>"
