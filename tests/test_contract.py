"""Every installed block keeps the contract, and every shipped graph is sound."""

from pathlib import Path

import pytest
import yaml

from schemaflow.graph.catalogue import read, shipped
from schemaflow.graph.check import check
from schemaflow.reference import summary
from schemaflow.registry import installed
from schemaflow.testing import check_block

# A block with an empty list needs a file or a device, and is checked among its own tests.
SETTINGS = {
    name: cases
    for path in sorted((Path(__file__).parent / "contract").glob("*.yaml"))
    for name, cases in yaml.safe_load(path.read_text()).items()
}


@pytest.mark.parametrize("name", sorted(installed()))
def test_block(name):
    block = installed()[name]
    assert summary(block)
    for settings in SETTINGS.get(name, [{}]):
        check_block(block, **settings)


def test_no_settings_are_left_over():
    assert set(SETTINGS) <= set(installed())


@pytest.mark.parametrize("name", shipped())
def test_graph(name):
    assert check(read(shipped()[name])).about
