"""A graph's own params: their declarations, their defaults, and values given from outside."""

import re
from collections.abc import Mapping
from typing import Any

from ..errors import GraphError, InputError, Problems
from ..fields import Param
from ..units import Quantity, unit
from .document import Text, as_list, as_mapping, place_of, refuse_unknown
from .model import GraphParam
from .values import Scope, convert, guess, looks_numeric, unit_of

_BOUNDS = ("above", "at_least", "below", "at_most")
_LONG_FORM = ("default", "about", "choices", *_BOUNDS)


def read_params(section: Any, given: Mapping[str, tuple[Text, Any]]) -> dict[str, GraphParam]:
    """Settle each param, after those that it mentions. `given` holds (key, value) by name."""
    entries = as_mapping(section, "{tau: 20 ms}")
    problems, scope = Problems(), Scope()
    settled: dict[str, GraphParam] = {}
    waiting = {
        name: set(re.findall(r"\$(\w+)", str(_default(entry)))) for name, entry in entries.items()
    }
    while waiting:
        ready = [name for name, needs in waiting.items() if needs.isdisjoint(waiting)]
        if not ready:
            names = ", ".join(f"${name}" for name in waiting)
            raise GraphError([(next(iter(waiting)).place, f"{names}: a param cannot need itself")])
        for name in ready:
            del waiting[name]
            with problems.at(name.place, name):
                settled[name] = _declare(entries[name], scope)
            if name in given and name in settled:
                key, value = given[name]
                with problems.at(place_of(value, key.place), name):
                    settled[name] = _with_value(settled[name], value)
            if name in settled:
                scope.params[name] = settled[name].value
        problems.raise_any()
    return {str(name): settled[name] for name in entries}


def _default(entry: Any) -> Any:
    return entry["default"] if isinstance(entry, dict) and "default" in entry else entry


def _declare(entry: Any, scope: Scope) -> GraphParam:
    long_form = entry if _default(entry) is not entry else {}
    refuse_unknown(long_form, _LONG_FORM)
    value = scope.substitute(_default(entry))
    declared = None
    if "choices" in long_form:
        declared = Param(choices=[str(choice) for choice in as_list(long_form["choices"])])
    elif isinstance(guess(value), bool):
        declared = Param(type=bool)
    elif looks_numeric(value):
        written = unit_of(value)
        number = Param(unit=written and str(written))
        bounds = {key: scope.convert(long_form[key], number) for key in _BOUNDS if key in long_form}
        declared = Param(unit=number.unit, shape=..., **bounds)
    if (declared is None or declared.type is not float) and any(
        key in long_form for key in _BOUNDS
    ):
        raise InputError("only a param whose default is a number can have bounds")
    return _with_value(GraphParam(None, declared, str(long_form.get("about", ""))), value)


def _with_value(param: GraphParam, value: Any) -> GraphParam:
    if param.declared is None:
        return param._replace(value=value)
    checked = convert(value, param.declared)
    if isinstance(checked, str) and looks_numeric(checked):
        return param._replace(value=guess(checked))
    if isinstance(checked, float):
        # Whole numbers stay exact, for seeds and sizes.
        checked = guess(value) if type(guess(value)) is int else checked
        if isinstance(param.declared.unit, str):
            checked = Quantity(checked, unit(param.declared.unit))
    return param._replace(value=checked)
