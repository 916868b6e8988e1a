import importlib.util
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def paper():
    """The published experiments, whose measures the tests share."""
    path = Path(__file__).parents[2] / "examples" / "papers" / "dragonfly.py"
    spec = importlib.util.spec_from_file_location("dragonfly_paper", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
