"""Edits to a running graph."""


class Editing:
    """The part of `Simulation` that changes its graph."""
