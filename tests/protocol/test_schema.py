"""The JSON Schema agrees with the validators."""

import pytest
from jsonschema import Draft202012Validator
from support import design

from psychsim import InputError, load_protocol
from psychsim.protocol.document import read_document
from psychsim.protocol.loading import as_data
from psychsim.protocol.schema import json_schema
from psychsim.protocol.shipped import shipped_protocols


@pytest.fixture(scope="module")
def validator():
    Draft202012Validator.check_schema(schema := json_schema())
    return Draft202012Validator(schema)


@pytest.mark.parametrize("name", shipped_protocols())
def test_shipped_protocols_fit_it_as_written_and_as_saved(validator, name):
    assert validator.is_valid(read_document(shipped_protocols()[name]).data)
    assert validator.is_valid(as_data(load_protocol(name)))


@pytest.mark.parametrize(
    "protocol",
    [
        design(subjcts=3),
        design(subjects=0),
        design(actor="feedfoward"),
        design(actor={"kind": "feedforward", "threshold": 1}),
        design(actor={"kind": "parametric", "threshold": {"distribution": "normal"}}),
        design({"order": "rovng"}),
        design({"feedback": 2}),
        design({"procedure": "constant"}),
        design({"procedure": {"kind": "staircase", "steps": [-1]}}),
        design(groups={"a": {"critic": {"kind": "dual", "window": 0}}}),
    ],
)
def test_what_the_validators_refuse_it_refuses(validator, protocol):
    assert not validator.is_valid(protocol)
    with pytest.raises(InputError):
        load_protocol(protocol)
