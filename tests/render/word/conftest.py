import pytest

from tests.render.word import hosts


@pytest.fixture
def host(tmp_path):
    return lambda *arguments, **options: hosts.write(tmp_path / "host.docx", *arguments, **options)
