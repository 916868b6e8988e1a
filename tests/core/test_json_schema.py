"""The schema for editors, judged by an independent validator."""

import json

import pytest
import yaml
from jsonschema import Draft7Validator

from schemaflow.graph.catalogue import shipped
from schemaflow.graph.flatten import SECTIONS


@pytest.fixture
def validator(cli):
    schema = json.loads(cli("schema").out)
    assert set(schema["properties"]) == set(SECTIONS)
    return Draft7Validator(schema)


def test_it_is_a_valid_schema_that_accepts_every_shipped_graph(validator):
    Draft7Validator.check_schema(validator.schema)
    for name, path in shipped().items():
        errors = validator.iter_errors(yaml.safe_load(path.read_text(encoding="utf-8")))
        assert [(name, error.json_path, error.message) for error in errors] == []


def test_it_catches_typos(validator):
    assert validator.is_valid({"blocks": {"a": {"type": "MyOwn", "anything": 1}}})
    for text in (
        "blocks: {a: {type: Leaky, tua: 1}}",
        "blocks: {a: {type: Leaky, tau: -1}}",
        "blocks: {a: {type: Leaky, activation: tahn}}",
        "blocks: {a: {type: Leaky, schema: {treshold: 1}}}",
        "blocks: {a: {type: Pulse}}",
        "blocks: {a: {tau: 1}}",
        "{blocks: {a: {type: Leaky}}, wirs: []}",
        "{blocks: {a: {type: Leaky}}, wires: [a to a]}",
        "{blocks: {a: {type: Leaky}}, wires: [a ~> a: {gian: 1}]}",
    ):
        assert not validator.is_valid(yaml.safe_load(text)), text
