"""Two rewrites of numba's intermediate form."""

import operator
from typing import Any

from numba.core import compiler, ir, ir_utils
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.untyped_passes import IRProcessing

from .row import Choice, Row, setter


@register_pass(mutates_CFG=False, analysis_only=False)
class _DecideChoices(FunctionPass):
    """Makes `self.method == "exact"` a constant, so the other branch is not even compiled."""

    _name = "schemaflow_decide_choices"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for assignment in block.find_insts(ir.Assign):
                test = assignment.value
                if (
                    isinstance(test, ir.Expr)
                    and test.op == "binop"
                    and test.fn in (operator.eq, operator.ne)
                ):
                    left, right = self.text(state, test.lhs), self.text(state, test.rhs)
                    if left is not None and right is not None:
                        assignment.value = ir.Const(test.fn(left, right), test.loc)
        state.func_ir._definitions = ir_utils.build_definitions(state.func_ir.blocks)
        return True

    def text(self, state: Any, variable: Any) -> str | None:
        """The string that a variable is sure to hold, if any."""
        origin = ir_utils.guard(ir_utils.get_definition, state.func_ir, variable)
        if isinstance(origin, ir.Const) and isinstance(origin.value, str):
            return origin.value
        if isinstance(origin, ir.Arg) and isinstance(choice := state.args[origin.index], Choice):
            return choice.value
        if isinstance(origin, ir.Expr) and origin.op == "getattr":
            owner = ir_utils.guard(ir_utils.get_definition, state.func_ir, origin.value)
            if isinstance(owner, ir.Arg) and isinstance(row := state.args[owner.index], Row):
                return getattr(row.slots.get(origin.attr), "constant", None)
        return None


@register_pass(mutates_CFG=False, analysis_only=False)
class _AssignInPlace(FunctionPass):
    """Turns `self.name = value` into a call, since numba would insist on equal types."""

    _name = "schemaflow_assign_in_place"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            block.body = [new for old in block.body for new in self.rewrite(block.scope, old)]
        state.func_ir._definitions = ir_utils.build_definitions(state.func_ir.blocks)
        state.typingctx.refresh()
        return True

    def rewrite(self, scope: Any, statement: Any) -> list[Any]:
        if not isinstance(statement, ir.SetAttr):
            return [statement]
        at = statement.loc
        function = scope.make_temp(at)
        call = ir.Expr.call(function, [statement.target, statement.value], (), at)
        return [
            ir.Assign(ir.Global("assign", setter(statement.attr), at), function, at),
            ir.Assign(call, scope.make_temp(at), at),
        ]


class Pipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_AssignInPlace, IRProcessing)
        passes.add_pass_after(_DecideChoices, IRProcessing)
        passes.finalize()
        return [passes]
