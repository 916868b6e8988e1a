"""Help on block types, derived from their declarations."""

import inspect
from pathlib import Path

from .block import Block
from .fields import REQUIRED, Field, In, Out, Param, State

_SECTIONS = {"Inputs": In, "Outputs": Out, "Parameters": Param, "State": State}
_TYPE_NAMES = {
    int: "whole number",
    bool: "true or false",
    str: "text",
    Path: "file",
    list: "list",
    dict: "mapping",
}


def summary(block: type[Block]) -> str:
    """The first paragraph of a block's docstring, on one line."""
    return " ".join(_docstring(block).partition("\n\n")[0].split())


def subject(block: type[Block]) -> str:
    return block.__module__.rpartition(".")[2].replace("_", " ")


def describe(name: str, block: type[Block]) -> str:
    lines = [name, "", _docstring(block)]
    for title, kind in _SECTIONS.items():
        fields = {name: field for name, field in block.fields.items() if isinstance(field, kind)}
        if fields:
            width = max(map(len, fields))
            lines += ["", f"{title}:"]
            lines += [f"  {name:{width}}  {facts(field)}" for name, field in fields.items()]
    return "\n".join(lines)


def _docstring(block: type[Block]) -> str:
    return inspect.cleandoc(block.__doc__ or "")


def facts(field: Field) -> str:
    """All that a declaration says, in a line."""
    words = []
    if isinstance(field, Param):
        default = (
            "required"
            if field.default is REQUIRED
            else f"= {field.default}".replace("False", "false").replace("True", "true")
        )
        words += ["optional" if field.default is None else default]
        words += [" | ".join(field.choices) or _TYPE_NAMES.get(field.type, "")]
        words += [
            f"{relation} {limit:g}"
            for relation, limit in field.bounds.items()
            if abs(limit) < 1e300
        ]
        words += ["one value or an array" if field.shape != () else ""]
    else:
        sizes = ", ".join(map(str, field.shape or ()))
        words += [
            "any shape"
            if field.any_rank
            else f"[{sizes}]"
            if sizes
            else "scalar"
            if field.shape == ()
            else "array"
        ]
        words += [field.kind or (field.dtype.name if field.dtype not in (None, float) else "")]
        words += [
            f"= {field.default}" if field.default else "",
            "learned" * getattr(field, "learned", False),
        ]
    words += [f"in {field.unit}" if isinstance(field.unit, str) else ""]
    return ", ".join(filter(None, words)) + (f"; {field.about}" if field.about else "")
