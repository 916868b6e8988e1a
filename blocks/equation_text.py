"""Reads the text of an `Equations` block. Only arithmetic and named functions get through."""

import ast
import graphlib
import keyword
import math
import re
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from schemaflow.errors import InputError, ParamError, brief, suggest
from schemaflow.expressions import parse

from . import functions

MOST_LINES, MOST_NESTING = 200, 60

FUNCTIONS: dict[str, tuple[Any, int]] = {
    **{
        name: (getattr(math, name), 1)
        for name in ("cos", "exp", "log", "sin", "sqrt", "tan", "tanh")
    },
    **{name: (getattr(functions, name), 1) for name in ("ramp", "sigma", "sigmoid", "step")},
    "abs": (abs, 1),
    "floor": (np.floor, 1),
    "sign": (np.sign, 1),
    "atan2": (math.atan2, 2),
    "max": (max, 2),
    "min": (min, 2),
    "clip": (functions.clip, 3),
}
_BUILT_IN = ("t", "dt", "pi")
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Mod: "%", ast.Pow: "**"}
_COMPARISONS = {
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
}
_DERIVATIVE = re.compile(r"(?:([^=]+?)\s*[*\s]\s*)?d(\w+)\s*/\s*dt\s*=(?!=)(.+)")
_ASSIGNMENT = re.compile(r"(\w+)\s*([-+*/]?)=(?!=)(.+)")

Lines = tuple[tuple[str, str], ...]


class System(NamedTuple):
    """Names with Python source for their values. Formulas come after those that they use."""

    inputs: tuple[str, ...]
    params: tuple[str, ...]
    derivatives: Lines
    formulas: Lines
    threshold: str | None
    resets: Lines
    held: tuple[str, ...]


def read_system(settings: Mapping[str, Any], params: Collection[str], taken: set[str]) -> System:
    inputs = [str(name) for name in settings["inputs"]]
    derivatives, formulas = [], []
    for line in _lines(settings, "equations"):
        if match := _DERIVATIVE.fullmatch(line):
            derivatives.append((match[2], match[3].strip(), match[1] or "1"))
        elif (match := _ASSIGNMENT.fullmatch(line)) and not match[2]:
            formulas.append((match[1], match[3].strip()))
        else:
            raise ParamError("equations", f"expected `dv/dt = ...` or `y = ...`, got {brief(line)}")
    if not derivatives and not formulas:
        raise ParamError("equations", "there are none")
    states = [name for name, _, _ in derivatives]
    if not formulas and not settings["threshold"]:
        if "output" in states:
            raise ParamError("equations", "give the variable another name; it is the output anyway")
        formulas.append(("output", states[0]))
    known: list[str] = []
    for key, names in (
        ("inputs", inputs),
        ("params", params),
        ("equations", [*states, *(name for name, _ in formulas)]),
    ):
        for name in names:
            if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) or keyword.iskeyword(name):
                raise ParamError(key, f"{brief(name)} cannot be a name; use letters, digits and _")
            if name in known or name in taken or name in _BUILT_IN:
                raise ParamError(key, f"the name '{name}' is taken; choose another")
            known.append(name)

    def source(key: str, text: str) -> str:
        try:
            return _source(parse(text), known, 0)
        except InputError as error:
            raise ParamError(key, f"in {brief(text)}: {error}") from None

    resets, held = [], []
    for line in _lines(settings, "reset"):
        if not settings["threshold"]:
            raise ParamError("reset", "needs a `threshold` to say when")
        if not (match := _ASSIGNMENT.fullmatch(line)) or match[1] not in states:
            raise ParamError(
                "reset", f"expected a variable with a derivative, as in `v = 0`, got {brief(line)}"
            )
        start = f"v_{match[1]} {match[2]} " if match[2] else ""
        resets.append((match[1], start + source("reset", match[3].strip())))
        held += [] if match[2] else [match[1]]
    return System(
        tuple(inputs),
        tuple(params),
        tuple(
            (name, f"{source('equations', right)} / {source('equations', tau)}")
            for name, right, tau in derivatives
        ),
        _in_order({name: source("equations", text) for name, text in formulas}),
        settings["threshold"] and source("threshold", settings["threshold"]),
        tuple(resets),
        tuple(held),
    )


def _lines(settings: Mapping[str, Any], key: str) -> list[str]:
    text = re.sub(r"#.*", "", "\n".join(map(str, settings[key])))
    lines = [" ".join(line.split()) for line in re.split(r"[;\n]", text) if line.strip()]
    if len(lines) > MOST_LINES or any(len(line) > 1000 for line in lines):
        raise ParamError(key, f"may have at most {MOST_LINES} lines of 1,000 characters")
    return lines


def _in_order(formulas: dict[str, str]) -> Lines:
    needs = {
        name: [n for n in re.findall(r"\bv_(\w+)", value) if n in formulas]
        for name, value in formulas.items()
    }
    try:
        return tuple(
            (name, formulas[name]) for name in graphlib.TopologicalSorter(needs).static_order()
        )
    except graphlib.CycleError as error:
        raise ParamError(
            "equations", f"a formula cannot need itself: {' -> '.join(error.args[1])}"
        ) from None


def _source(node: ast.expr, known: list[str], depth: int) -> str:
    """Python for a checked expression. Every value in it is a float, truth values included."""
    if depth > MOST_NESTING:
        raise InputError(f"it is nested over {MOST_NESTING} deep; split it into formulas")

    def of(child: ast.expr) -> str:
        return _source(child, known, depth + 1)

    match node:
        case ast.Constant(int(number) | float(number)) if abs(number) < 1e308:
            return repr(float(number))
        case ast.Name(name) if name in known or name in _BUILT_IN:
            return f"v_{name}" if name in known else name
        case ast.Name(name):
            raise InputError(f"'{name}' is no variable, input or param; {suggest(name, known)}")
        case ast.BinOp(base, ast.Pow(), ast.Constant(int(power))) if 0 <= power <= 16:
            return f"({of(base)} ** {int(power)})"
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            return f"({of(left)} {_OPERATORS[type(op)]} {of(right)})"
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            return f"(-{of(operand)})" if isinstance(sign, ast.USub) else of(operand)
        case ast.UnaryOp(ast.Not(), operand):
            return f"(0.0 if {of(operand)} else 1.0)"
        case ast.BoolOp(op, operands):
            word = " and " if isinstance(op, ast.And) else " or "
            return f"(1.0 if {word.join(f'{of(operand)} != 0' for operand in operands)} else 0.0)"
        case ast.Compare(left, ops, rest) if all(type(op) in _COMPARISONS for op in ops):
            chain = "".join(
                f" {_COMPARISONS[type(op)]} {of(n)}" for op, n in zip(ops, rest, strict=True)
            )
            return f"(1.0 if {of(left)}{chain} else 0.0)"
        case ast.IfExp(test, then, otherwise):
            return f"({of(then)} if {of(test)} else {of(otherwise)})"
        case ast.Call(ast.Name(name), arguments, []):
            if name not in FUNCTIONS:
                raise InputError(f"unknown function '{name}'; {suggest(name, FUNCTIONS)}")
            if len(arguments) != FUNCTIONS[name][1]:
                raise InputError(
                    f"{name} takes {FUNCTIONS[name][1]}, not {len(arguments)} arguments"
                )
            return f"call_{name}({', '.join(map(of, arguments))})"
    raise InputError("only arithmetic and named functions are allowed")
