import pytest

from reportgen.errors import InputError
from reportgen.render.html import dom
from reportgen.render.html.finish import finish
from reportgen.render.html.table_grid import TableGrid
from tests.render import sample


def finished(main, **setup):
    return dom.parse(finish(sample.page(main, **setup)))


def texts(root, path):
    return [dom.plain_text(element).replace("\u00a0", " ") for element in root.xpath(path)]


@pytest.fixture(scope="module")
def whole():
    return dom.parse(finish(sample.document(sample.charts())))


def test_only_captioned_things_are_numbered(whole):
    assert texts(whole, "//caption|//figcaption") == [
        "Table 1. Size by true hazard ratio",
        "Figure 1. The power chart",
        "Figure 2. The forest chart",
        "Table 2. The wide grid",
        "Table 2. The wide grid (continued)",
    ]


def test_references_are_filled(whole):
    assert texts(whole, "//a[@class='ref']") == ["Table 1", "Figure 2", "Equation 2", "Section 10.11"]


def test_contents_list_three_levels(whole):
    assert whole.xpath("//nav//a/@href") == ["#statistics", "#general", "#formulas", "#size", "#references"]
    assert texts(whole, "//nav//a")[1] == "10.1 General Considerations"


def test_the_file_needs_nothing_else(whole):
    assert all(address.startswith(("data:", "#")) for address in whole.xpath("//@src|//@href"))
    assert "url(" not in "".join(whole.xpath("//style/text()"))


def test_an_equation_without_an_id_has_no_number():
    root = finished('<div class="equation">a</div><div class="equation" id="equation-b">b</div>')
    assert texts(root, "//div[@class='equation']") == ["", "(1)"]


def test_every_bad_link_and_id_is_reported():
    with pytest.raises(InputError) as caught:
        finished('<p id="a"><a class="ref" href="#lost"></a></p><p id="a"><a class="ref" href="#a"></a></p>')
    problems = str(caught.value)
    assert "2 elements with the id 'a'" in problems
    assert "'#lost'" in problems
    assert "'#a' by number" in problems


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("\n  One\n  two\n  , three\n  .\n", "One two, three."),
        ("a <em>b\n</em>\n. c", "a b. c"),
        ("<em>a</em> <strong>b</strong>", "a b"),
        ("about\n.5 (\n  or so\n)", "about .5 (or so)"),
        ("the file\n.docx", "the file .docx"),
        ("12\u00a0months", "12\u00a0months"),
    ],
)
def test_whitespace_is_collapsed(written, read):
    assert finished(f"<p>{written}</p>").xpath("//main/p")[0].text_content() == read


def test_preformatted_text_is_untouched():
    assert finished("<pre>a\n    , b</pre>").xpath("//pre")[0].text == "a\n    , b"


def test_simple_inline_maths_is_text_and_keeps_its_source():
    root = finished(r'<p>so <span class="math">y_{j+1} = 2</span> is</p>')
    assert 'data-text="y_(j+1) = 2"><i>y</i><sub><i>j</i>+1</sub>\u00a0=\u00a02</span> is' in dom.serialise(root)
    assert root.xpath("//span/@data-latex") == ["y_{j+1} = 2"]


def test_other_inline_maths_is_typeset_and_sits_on_the_baseline():
    root = finished(r'<p>so <span class="math">\frac{y}{j}</span> is</p>')
    (image,) = root.xpath("//span[@data-latex]/img")
    assert "vertical-align:-0." in image.get("style")
    assert texts(root, "//main/p") == ["so y/j is"]


def test_a_relation_in_prose_is_tied_to_both_its_sides_but_code_is_left_alone():
    main = r'<p>so <span class="math">\eta</span> = 0.0025 (p ≤ 0.5) is >99% <code>a = 1</code> = b</p><pre>c = 2</pre>'
    text = finished(main).find(".//main").text_content().replace("\u00a0", "~")
    assert text.split() == ["so", "η~=~0.0025", "(p~≤~0.5)", "is", ">99%", "a", "=", "1~=~b", "c", "=", "2"]


def test_a_logarithm_is_tied_to_its_number_and_a_symbol_to_its_heading():
    row = '<tr><th>An event, <span class="math">P</span></th><td>1</td></tr>'
    root = finished(f"<p>log 1.3 on the log scale</p><table>{row}</table>")
    assert [root.find(path).text_content() for path in (".//main//p", ".//th")] == [
        "log\u00a01.3 on the log scale",
        "An event,\u00a0P",
    ]


def test_a_heading_over_one_column_of_numbers_is_centred_like_those_that_span():
    top = '<tr><th>Over words</th><th colspan="2">Both</th><th>One</th></tr>'
    root = finished(f"<table><thead>{top}<tr><th>Case</th>" + '<th class="number">N</th>' * 3 + "</tr></thead></table>")
    assert texts(root, "//thead/tr[1]/th[@class='number']") == ["One"]


def column(*numbers):
    return finished("<table>" + "".join(f'<tr><td class="number">{text}</td></tr>' for text in numbers) + "</table>")


def test_numbers_line_up_on_the_decimal_point():
    root = column("100.5", "1.25", "10.25", "–")
    # A digit is half an em wide, and a point a quarter.
    assert list(TableGrid(root.xpath("//table")[0]).decimal_padding().values()) == [(0, 0.5), (1, 0), (0.5, 0)]
    assert root.xpath("//td/span/@style") == ["padding-right:1.00ch", "padding-left:2.00ch", "padding-left:1.00ch"]


def test_unlike_numbers_line_up_on_the_right():
    root = column("331", "24.5", "0.00152")
    assert list(TableGrid(root.xpath("//table")[0]).decimal_padding().values()) == [(1.75, 0), (1.5, 0), (0, 0)]


def test_the_column_with_most_text_is_the_widest():
    rows = [("name " * 14, "value " * 25, "source " * 30), *[("name", "value " * 25, "source")] * 5]
    root = finished("<table>" + "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in rows) + "</table>")
    name, value, source = (float(style[6:-1]) for style in root.xpath("//col/@style"))
    assert value > 1.5 * max(name, source)


def test_only_a_table_too_wide_for_a_phone_labels_its_cells():
    assert finished(sample.grid("a", 2)).xpath("//@data-label") == []
    assert finished(sample.grid("a", 8)).xpath("//tbody/tr[1]/*/@data-label")[:3] == [
        "Case",
        "Events: C0",
        "Events: C1",
    ]


def test_on_a_phone_a_row_repeats_the_name_that_it_shares_with_the_row_above():
    root = finished(sample.grid("a", 8, 5).replace("Row 2", "").replace("Row 3", "").replace("Row 5", ""))
    assert [cell.get("data-name") for cell in root.xpath("//tbody/tr/th")] == [None, "Row 1", "Row 1", None, "Row 4"]


@pytest.mark.parametrize("rows", [0, 1, 2])
def test_a_table_with_hardly_any_rows_is_short(rows):
    assert (
        finished(sample.grid("a", 8, rows) + "<table><tr></tr></table>").xpath("//table/@class")[0].startswith("short")
    )


@pytest.mark.parametrize(
    ("columns", "compact", "turned", "parts"),
    [(6, False, False, 1), (11, True, False, 1), (15, True, True, 1), (40, True, True, 3)],
)
def test_a_wide_table_shrinks_then_turns_then_splits(columns, compact, turned, parts):
    root = finished(sample.grid("a", columns))
    tables = root.xpath("//table")
    assert len(tables) == parts
    assert dom.has_class(tables[0], "compact") == compact
    assert bool(dom.with_class(root, "div", "turned")) == turned
    assert all(texts(table, "tbody/tr/th") == ["Row 1", "Row 2", "Row 3"] for table in tables)
    assert len(set(texts(root, "//td"))) == 3 * columns


def test_only_a_draft_is_marked():
    assert "DRAFT" in finished("").body.text_content()
    assert "DRAFT" not in finish(sample.page("", status="final"))


def test_the_running_identifier_cannot_leave_its_style_rule():
    root = finished("", running='"}</style><b>x')
    assert root.xpath("//b") == []
    assert len(root.xpath("//style")) == 2


def test_an_appendix_numbers_its_own_tables_and_equations():
    root = finished(
        '<h1 id="a"><span class="number">A1</span> Scope</h1><p><a class="ref" href="#t"></a></p>'
        '<table id="t"><caption>Sizes</caption><tr><td>1</td></tr></table><div class="equation" id="e">x = 1</div>'
    )
    assert texts(root, "//a[@class='ref']|//caption|//*[@class='equation-number']") == [
        "Table A1",
        "Table A1. Sizes",
        "(A1)",
    ]


def test_a_label_does_not_break_within_follow_up():
    root = finished("<table><tbody><tr><th>Enrolment and follow-up period</th><td>Uniform</td></tr></tbody></table>")
    assert texts(root, "//th") == ["Enrolment and follow-up period"]
    assert texts(root, "//th/span[@class='unbroken']") == ["follow-up"]


@pytest.mark.parametrize(("heading", "parted"), [("Level", 0), ("Proportion of its alpha passed on at rejection", 3)])
def test_headings_that_fill_their_columns_are_kept_apart(heading, parted):
    heads, cells = f'<th class="number">{heading}</th>' * 3, '<td class="number">1</td>' * 3
    root = finished(f"<table><thead><tr>{heads}</tr></thead><tbody><tr>{cells}</tr></tbody></table>")
    assert len(dom.with_class(root, "th", "gutter")) == parted
