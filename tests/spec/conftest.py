import copy
import tomllib

import pytest

from reportgen.errors import InputError, key_text
from reportgen.spec import from_dict, load, validate
from tests.designs import SHORT_ARMS, edited

TEXT = edited(("Test trial", "Zürich trial"), ("Overall survival", "Survival"), *SHORT_ARMS)


@pytest.fixture
def text():
    return TEXT


@pytest.fixture
def data():
    """Make the data of a valid spec with dotted paths set; `e.` is the first endpoint, and None removes."""

    def make(settings=()):
        spec = tomllib.loads(TEXT)
        for path, value in dict(settings).items():
            *parents, last = path.split(".")
            table = spec
            for part in parents:
                table = spec["endpoints"][0] if part == "e" else table.setdefault(part, {})
            if value is None:
                table.pop(last, None)
            else:
                table[last] = copy.deepcopy(value)
        return spec

    return make


@pytest.fixture
def faults(data):
    """The faults of the spec with these settings, by key."""

    def find(settings):
        with pytest.raises(InputError) as caught:
            validate(data(settings))
        return {key_text(fault.key): str(fault) for fault in caught.value.faults}

    return find


@pytest.fixture
def loaded(tmp_path):
    def write(content):
        path = tmp_path / "trial.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load(path)

    return write


@pytest.fixture
def with_table(tmp_path, data):
    def make(content, settings):
        (tmp_path / "table.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return from_dict(data(settings), folder=tmp_path)

    return make
