import json
import math
import re
from pathlib import Path

import jsonschema
import pytest

from reportgen.spec import json_schema, to_dict, validate
from tools.spec_reference import reference

LENIENT = {
    "accrual.follow_up": math.inf,
    "e.observed": {"file": "subjects.csv"},
    "e.control.median": "2 years",
    "interim": {"information": [0.5], "efficacy": "pocock"},
    "sensitivity": [{"vary": {"design.power": [0.8], "control": {"median": {"from": 6, "to": 9, "by": 1}}}}],
}


def test_the_schema_is_valid_and_describes_every_key():
    schema = json.loads(json.dumps(json_schema(), allow_nan=False))
    jsonschema.Draft7Validator.check_schema(schema)
    for table in (schema, *schema["definitions"].values()):
        assert table["description"]
        assert all(key["description"] for key in table.get("properties", {}).values())


def test_the_schema_accepts_lenient_and_exported_forms(data):
    validator = jsonschema.Draft7Validator(json_schema())
    validator.validate(data(LENIENT))
    validator.validate(to_dict(validate(data(LENIENT))))


@pytest.mark.parametrize("settings", [{"design.alpha": 0.05}, {"design.power": 90}, {"e.name": None}])
def test_the_schema_refuses_mistakes(data, settings):
    assert not jsonschema.Draft7Validator(json_schema()).is_valid(data(settings))


def test_the_reference_is_current():
    page = Path(__file__).parents[2] / "docs" / "spec-reference.md"
    assert page.read_text(encoding="utf-8") == reference(), "Run: python -m tools.spec_reference"


def test_the_example_in_the_reference_loads(loaded):
    (example,) = re.findall(r"```toml\n(.*?)```", reference(), re.DOTALL)
    assert loaded(example).spec.endpoints[0].margin.hazard_ratio == 1.3
