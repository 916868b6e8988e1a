"""Animal-like agents as block diagrams, after NSL's schemas."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .block import Block as Block
    from .block import any_order as any_order
    from .errors import InputError as InputError
    from .errors import ParamError as ParamError
    from .errors import RunError as RunError
    from .errors import SchemaflowError as SchemaflowError
    from .events import emit as emit
    from .events import received as received
    from .fields import Derived as Derived
    from .fields import In as In
    from .fields import Out as Out
    from .fields import Param as Param
    from .fields import State as State
    from .gym import gym_env as gym_env
    from .recording import open_run as open_run
    from .scene import Mark as Mark
    from .scene import Scene as Scene
    from .simulation import Simulation as Simulation
    from .simulation import load as load
    from .simulation import resume as resume
    from .sweeps.fitting import fit as fit
    from .sweeps.sweeping import sweep as sweep

# Names load on first use, so that `schemaflow --help` does not wait for numpy.
_HOMES = {
    "Block": "block",
    "Derived": "fields",
    "In": "fields",
    "InputError": "errors",
    "Mark": "scene",
    "Out": "fields",
    "Param": "fields",
    "ParamError": "errors",
    "RunError": "errors",
    "Scene": "scene",
    "SchemaflowError": "errors",
    "Simulation": "simulation",
    "State": "fields",
    "any_order": "block",
    "emit": "events",
    "fit": "sweeps.fitting",
    "gym_env": "gym",
    "load": "simulation",
    "open_run": "recording",
    "received": "events",
    "resume": "simulation",
    "sweep": "sweeps.sweeping",
    "testing": "testing",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'schemaflow' has no attribute {name!r}")
    home = importlib.import_module(f".{_HOMES[name]}", __name__)
    globals()[name] = home if name == _HOMES[name] else getattr(home, name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
