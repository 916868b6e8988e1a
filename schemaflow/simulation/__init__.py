"""The Python API, of which the command line and every other front end is a thin client."""

from .simulation import Simulation, load, resume

__all__ = ["Simulation", "load", "resume"]
