"""The parts of numba that the compiler leans on, and that numba does not promise to keep.

If one changed unnoticed, the fault would be blamed on the user's block, or crash the process.
"""

import inspect
from collections.abc import Iterator
from importlib import import_module
from pkgutil import resolve_name
from typing import Any

from ...core.errors import RunError

KNOWN_TO_WORK = "0.68.1"

# Under `numba.`, what is imported, called or overridden.
NAMES = {
    "core.base:BaseContext": "compile_internal declare_function get_constant_generic "
    "get_dummy_value make_array pack_value refresh unpack_value",
    "core.callconv:CPUCallConv": "call_function",
    "core.callconv:Status": "excinfoptr is_error is_user_exc",
    "core.cgutils": "alloca_once alloca_once_value create_struct_proxy false_bit for_range "
    "for_range_slice get_or_insert_function if_unlikely make_anonymous_struct memset raw_memcpy "
    "true_bit unpack_tuple voidptr_t",
    "core.codegen:JITCodeLibrary": "_finalize_dynamic_globals _finalize_final_module "
    "_optimize_final_module _optimize_functions get_pointer_to_function has_dynamic_globals",
    "core.codegen:JITCPUCodegen": "_function_pass_manager set_env",
    "core.compiler:DefaultPassBuilder": "define_nopython_pipeline",
    "core.compiler:Flags": "error_model forceinline no_cfunc_wrapper no_compile "
    "no_cpython_wrapper nrt",
    "core.compiler_lock": "global_compiler_lock",
    "core.compiler_machinery": "FunctionPass register_pass",
    "core.environment": "Environment",
    "core.errors": "TypingError",
    "core.ir": "Arg Assign Const Expr Global SetAttr SetItem",
    "core.ir_utils": "build_definitions get_definition guard",
    "core.registry": "cpu_target",
    "core.target_extension": "target_override",
    "core.typing.templates": "AttributeTemplate",
    "core.untyped_passes": "IRProcessing",
    "np.arrayobj": "make_array populate_array",
    "np.random.distributions": "random_standard_exponential",
}
# What is given its arguments by position.
_ARGUMENTS = {
    "core.compiler:compile_extra": "typingctx targetctx func args return_type flags locals library "
    "pipeline_class",
    "core.compiler:CompilerBase": "typingctx targetctx library",
}
# The linker reads a raised exception as these fields.
_EXCEPTION_RECORD = "{i8*, i32, i8*, i8*, i32}"
# Steps call LLVM's own functions, whose names and types change from one version to the next.
_LLVM = 22


def refuse_unlike_numba() -> None:
    cure = f"run: pip install numba=={KNOWN_TO_WORK}"
    try:
        numba = import_module("numba")
    except ImportError as error:
        raise RunError(f"numba, which compiles the blocks, cannot load: {error}; {cure}") from None
    if found := next(_differences(), None):
        raise RunError(
            f"schemaflow cannot compile with numba {numba.__version__}, whose internals are not "
            f"those that it was written for: {found}; {cure}"
        )


def _differences() -> Iterator[str]:
    if (llvm := import_module("llvmlite.binding").llvm_version_info[0]) != _LLVM:
        yield f"it is built on LLVM {llvm}, not {_LLVM}"
    for owner, names in NAMES.items():
        found = _find(owner)
        for name in names.split():
            if not hasattr(found, name):
                yield f"it has no {owner.replace(':', '.')}.{name}"
    for name, text in _ARGUMENTS.items():
        function, expected = _find(name), text.split()
        if not function or [*inspect.signature(function).parameters][: len(expected)] != expected:
            yield f"{name.replace(':', '.')} takes other arguments"
    if str(_find("core.callconv:excinfo_t")).replace("ptr", "i8*") != _EXCEPTION_RECORD:
        yield "it stores exceptions in another form"


def _find(name: str) -> Any:
    try:
        return resolve_name(f"numba.{name}")
    except (ImportError, AttributeError):
        return None
