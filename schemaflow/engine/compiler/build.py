"""Compiles one block type's `step` into an object file with a single entry point."""

import re
import warnings
from types import FunctionType
from typing import Any, cast

from llvmlite import binding as llvm
from numba import types
from numba.core import compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.target_extension import target_override

from ...core.block import Block
from ...core.errors import GraphError, Place
from ..linker import Compiled
from ..slots import Slot
from .entry import APART, entry_module
from .helper_library import InlinedLibrary
from .passes import Pipeline
from .row import Row
from .translate import Translator

_ENVIRONMENT = "_ZN08NumbaEnv"


class _ObjectLibrary(InlinedLibrary):
    """A library that is optimised around its entry point, and not loaded by numba."""

    def _optimize_final_module(self) -> None:
        module = self._final_module
        for value in (*module.functions, *module.global_variables):
            if not value.is_declaration and not value.name.startswith((self.name, _ENVIRONMENT)):
                value.linkage = "internal"
        # Only what is part of this function when it is inlined learns that its arrays lie apart.
        passes, builder = self._codegen._function_pass_manager()
        inliner, apart = llvm.create_new_module_pass_manager(), module.get_function(APART)
        inliner.add_always_inliner_pass()
        inliner.run(module, builder)
        passes.run(apart, builder)
        apart.add_function_attribute("alwaysinline")
        super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


def build(block: type[Block], slots: tuple[Slot, ...], symbol: str) -> Compiled:
    library = optimised(block, slots, symbol)
    module, text = library._final_module, library.get_llvm_str()
    if ".numba.unresolved$" in text:
        raise _cannot_compile(block, "a function calls itself; write it as a loop")
    needs = [
        f.name for f in module.functions if f.is_declaration and not f.name.startswith("llvm.")
    ]
    variables = [variable for variable in module.global_variables if text.count(variable.name) > 1]
    return Compiled(
        code=library.codegen._tm.emit_object(module),
        needs=needs + [variable.name for variable in variables if variable.is_declaration],
        environments=[
            variable.name for variable in variables if variable.name.startswith(_ENVIRONMENT)
        ],
        storable=not library.has_dynamic_globals,
    )


@global_compiler_lock
def optimised(block: type[Block], slots: tuple[Slot, ...], symbol: str) -> Any:
    typing_context, context = cpu_target.typing_context, cpu_target.target_context
    flags = compiler.Flags()
    flags.nrt = flags.forceinline = flags.no_compile = True
    flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.error_model = "numpy"
    library, row = _ObjectLibrary(context.codegen(), symbol), Row(block, slots)
    step = Translator(block).step(cast(FunctionType, block.step))
    try:
        with target_override("cpu"), warnings.catch_warnings(action="ignore"):
            result = compiler.compile_extra(
                typing_context,
                context,
                step,
                (row, types.float64),
                None,
                flags,
                {},
                library,
                Pipeline,
            )
    except Exception as error:
        raise _cannot_compile(block, str(error)) from error
    if result.signature.return_type != types.none:
        raise _cannot_compile(block, "`step` returns a value; write it to an output instead")
    library.add_ir_module(entry_module(context, library, result.fndesc, row))
    library.finalize()
    return library


def link_runtime() -> None:
    """Make the symbols of numba's runtime known, for steps that allocate or print."""
    cpu_target.typing_context.refresh()
    cpu_target.target_context.refresh()


def _cannot_compile(block: type[Block], report: str) -> GraphError:
    """Boil numba's report down to the user's line and the first reason."""
    report = re.sub(r"\x1b\[[0-9;]*m", "", report)
    code = block.step.__code__
    places = re.findall(r'File "([^"]+)", line (\d+)|at (\S+) \((\d+)\)', report)
    lines = [(a or c, int(b or d)) for a, b, c, d in places]
    own = [(file, line) for file, line in lines if not re.search(r"numba|[/\\]engine[/\\]", file)]
    file, line = own[0] if own else (code.co_filename, code.co_firstlineno)
    reasons = [
        text.strip(" >") for text in report.splitlines() if text.strip() and "Failed in" not in text
    ]
    if ours := re.search(
        r"self\.\w+ (?:cannot be assigned|is a scalar|is not a declared|holds no).*", report
    ):
        reason = ours[0]
    elif "setitem(readonly" in report:
        reason = "it writes to an input or a parameter; only outputs and state can change"
    else:
        reason = " ".join(reasons[: 2 if reasons and reasons[0].endswith(":") else 1])[:300]
    cure = f"to run it as plain Python, write `class {block.__name__}(sf.Block, compiled=False)`"
    return GraphError(
        [
            (
                Place(file, line),
                f"cannot compile {block.__name__}.step: {reason.rstrip('.')}\n  {cure}",
            )
        ]
    )
