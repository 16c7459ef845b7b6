"""The JSON Schema of a spec, for editors."""

from typing import Any

from .export import plain
from .models.descriptions import descriptions, summary, title
from .models.kinds import CellValue, Kind
from .models.spec import RangeSpec, Spec
from .models.structure import Either, Many, Named, Selection, Structure, Table, table_of

Schema = dict[str, Any]


def json_schema() -> Schema:
    """A draft 7 schema that describes every key. Rules that relate several keys are not in it."""
    definitions: Schema = {}
    root = _table(table_of(Spec), definitions)
    value = {"type": ["number", "string"]}
    definitions["Variation"] = {
        "description": "The values of one input: a list, a range, or a single number.",
        "anyOf": [
            value,
            {"type": "array", "items": value, "minItems": 1},
            _schema(table_of(RangeSpec), definitions),
            {"type": "object", "additionalProperties": {"$ref": "#/definitions/Variation"}},
        ],
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "reportgen spec, format 1",
        **root,
        "definitions": dict(sorted(definitions.items())),
    }


def _schema(structure: Structure, definitions: Schema) -> Schema:
    if isinstance(structure, Kind):
        return structure.schema()
    if isinstance(structure, Either):
        return {"anyOf": [structure.single.schema(), _schema(structure.compound, definitions)]}
    if isinstance(structure, Many):
        item = _schema(structure.item, definitions)
        return {"anyOf": [{"type": "array", "items": item, "minItems": int(not structure.may_be_empty)}, item]}
    if isinstance(structure, Named):
        return {"type": "object", "minProperties": 1, "additionalProperties": structure.value.schema()}
    if isinstance(structure, Selection):
        values = _schema(Many(CellValue(), may_be_empty=False), definitions)
        return {"type": "object", "minProperties": 1, "additionalProperties": values}
    if not isinstance(structure, Table):
        return {
            "type": "object",
            "minProperties": 1,
            "additionalProperties": {"$ref": "#/definitions/Variation"},
        }
    name = title(structure.model)
    if name not in definitions:
        definitions[name] = _table(structure, definitions)
    options = [{"$ref": f"#/definitions/{name}"}]
    if structure.model.shorthand:
        options.append(_schema(structure.slots[structure.model.shorthand].structure, definitions))
    # Draft 7 ignores whatever stands beside a $ref, so it is wrapped even when it is alone.
    return {"anyOf": options}


def _table(table: Table, definitions: Schema) -> Schema:
    properties = {}
    for key, slot in table.slots.items():
        properties[key] = {
            "description": descriptions(table.model)[slot.name],
            **_schema(slot.structure, definitions),
        }
        if slot.default is not None:
            properties[key]["default"] = plain(slot.default)
    return {
        "description": summary(table.model),
        "type": "object",
        "properties": properties,
        "required": [key for key, slot in table.slots.items() if slot.required],
        "additionalProperties": False,
    }
