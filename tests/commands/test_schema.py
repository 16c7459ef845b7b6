import json

from reportgen.cli import main
from reportgen.spec import json_schema


def test_the_schema_alone_is_printed_in_ascii(capsys):
    assert main(["schema"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out) == json_schema()
    assert printed.out.isascii()
    assert printed.err == ""
