"""Makes plain Python compilable: helpers and methods need no decorator."""

import math
import sys
from functools import cache
from types import BuiltinFunctionType, CellType, FunctionType, ModuleType
from typing import Any

import numba
from numba.extending import overload_method
from numba.np.random.distributions import random_standard_exponential

from ...core import kernels
from ...core.inspection import (
    class_member,
    is_library,
    members,
    names_in,
    plain_function,
    surroundings,
)
from ..primitives import Primitive
from . import intrinsics, vector_loops, vector_math
from .passes import Pipeline
from .row import Row


@numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, pipeline_class=Pipeline)
def _random_wait(rng: Any) -> Any:
    return random_standard_exponential(rng.bit_generator)


_REPLACEMENTS: dict[Any, Any] = {
    math.exp: vector_math.exp,
    math.tanh: vector_math.tanh,
    kernels.gather_sums: vector_loops.gather_sums,
    kernels.list_spikes: vector_loops.list_spikes,
    kernels.next_spike: vector_loops.next_spike,
    kernels.prefetch: vector_loops.prefetch,
    kernels.random_key: vector_loops.random_key,
    kernels.random_wait: _random_wait,
    kernels.weighted_sum: vector_loops.weighted_sum,
}


class Translator:
    """Copies functions, with everything that they refer to replaced by its compiled form."""

    def __init__(self, block: type) -> None:
        self.block = block
        self.helpers: dict[FunctionType, Any] = {}
        self.methods: dict[str, Any] = {}

    def step(self, function: FunctionType) -> FunctionType:
        copy = self.empty_copy(function)
        self.fill(copy, function)
        _METHODS[self.block] = self.methods
        return copy

    def empty_copy(self, function: FunctionType) -> FunctionType:
        cells = tuple(CellType() for _ in function.__closure__ or ())
        names = {"__name__": function.__module__, "__builtins__": __builtins__}
        return FunctionType(
            function.__code__, names, function.__name__, function.__defaults__, cells
        )

    def fill(self, copy: FunctionType, function: FunctionType) -> None:
        names = names_in(function)
        found = {
            name: self.value(value, names, {}) for name, value in surroundings(function).items()
        }
        copy.__globals__.update(found)
        for name, cell in zip(copy.__code__.co_freevars, copy.__closure__ or (), strict=True):
            cell.cell_contents = found.get(name)
        for name in names:
            if method := plain_function(class_member(self.block, name)):
                self.methods[name] = self.helper(method)
                _allow_method(name)

    def value(self, value: Any, names: list[str], modules: dict[ModuleType, ModuleType]) -> Any:
        if isinstance(value, Primitive):
            return getattr(intrinsics, value.name)
        if isinstance(value, BuiltinFunctionType | FunctionType) and value in _REPLACEMENTS:
            return _REPLACEMENTS[value]
        if function := plain_function(value):
            return self.helper(function)
        if isinstance(value, ModuleType) and (value.__name__ == "math" or not is_library(value)):
            if value not in modules:
                modules[value] = stand_in = ModuleType(value.__name__)
                for name, member in members(value, names).items():
                    setattr(stand_in, name, self.value(member, names, modules))
            return modules[value]
        return value

    def helper(self, function: FunctionType) -> Any:
        if function not in self.helpers:
            copy = self.empty_copy(function)
            self.helpers[function] = _OURS.get(function) or numba.njit(
                copy,
                error_model="numpy",
                fastmath={"reassoc", "contract", "nsz"} if "any_order" in vars(function) else False,
                # A call left inside a loop would stop that loop from vectorising.
                forceinline=True,
                no_cpython_wrapper=True,
                no_cfunc_wrapper=True,
                pipeline_class=Pipeline,
            )
            self.fill(copy, function)
            if _is_ours(function):
                _OURS[function] = self.helpers[function]
        return self.helpers[function]


_METHODS: dict[type, dict[str, Any]] = {}
# Our own plain functions cannot be redefined, so each is compiled once for all block types.
_OURS: dict[FunctionType, Any] = {}


def _is_ours(function: FunctionType) -> bool:
    module = sys.modules.get(function.__module__)
    is_plain = getattr(module, function.__name__, None) is function
    return is_plain and function.__module__.startswith("schemaflow.")


@cache
def _allow_method(name: str) -> None:
    options = {"forceinline": True, "no_cfunc_wrapper": True, "pipeline_class": Pipeline}

    @overload_method(Row, name, strict=False, jit_options=options)
    def choose(self: Any, *arguments: Any) -> Any:
        method = _METHODS[self.block][name]
        return lambda self, *arguments: method(self, *arguments)
