"""Keeps numba from optimising and loading the helpers of a step one by one."""

from typing import Any

from numba.core import codegen


class InlinedLibrary(codegen.JITCodeLibrary):
    """Its functions are not optimised one by one, since they will be once they are inlined."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class HelperLibrary(InlinedLibrary):
    """A helper's code, which is only ever inlined into a step, and is optimised there.

    numba would optimise and load it again at each level of calls, and so take twice as long.
    """

    @property
    def codegen(self) -> Any:
        return _Unloaded(self._codegen)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _Unloaded:
    """A code generator that has no address at which to store a helper's environment."""

    def __init__(self, real: Any) -> None:
        self.real = real

    def __getattr__(self, name: str) -> Any:
        return getattr(self.real, name)

    def set_env(self, *_: Any) -> None:
        pass
