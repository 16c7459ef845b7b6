import io
import sys

import pytest

from reportgen.commands.streams import set_up_streams
from tests.commands.designs import run, write_spec


def redirected(monkeypatch, encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    return stream.buffer


@pytest.mark.parametrize(
    ("encoding", "text", "printed"),
    [
        ("cp1252", "−233.5 ≥ α, Δ, λ₀ and Müller’s", "-233.5 >= alpha, Delta, lambda0 and Müller’s"),
        ("ascii", "Müller’s 2² ± 1", "Muller's 2^2 +/- 1"),
        ("cp1252", "10⁴ 试验", r"10\u2074 \u8bd5\u9a8c"),
        ("utf-8", "−233.5 ≥ α \udcff", r"−233.5 ≥ α \udcff"),
    ],
)
def test_what_a_code_page_lacks_is_spelled_out(monkeypatch, encoding, text, printed):
    written = redirected(monkeypatch, encoding)
    set_up_streams()
    print(text, end="")
    assert written.getvalue().decode(encoding) == printed


def test_a_fall_in_the_sample_size_is_a_negative_number_in_code_page_1252(monkeypatch, tmp_path):
    written = redirected(monkeypatch, "cp1252")
    run("diff", write_spec(tmp_path / "a.toml", ("median = 12", "median = 14")), write_spec(tmp_path / "b.toml"))
    assert b" -69.3" in written.getvalue() and b"\\u" not in written.getvalue()
