"""Translate a kernel into a *part*: LLVM's intermediate code, not yet optimized or callable."""

from functools import partial
from typing import Any

from numba import types
from numba.core import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import register_pass
from numba.core.environment import Environment
from numba.core.lowering import Lower
from numba.core.registry import CPUDispatcher
from numba.core.typed_passes import NativeLowering, NopythonRewrites


class Parts(CPUDispatcher):
    """A function's part for each signature."""

    def __init__(self, function: Any, locals: Any, options: dict[str, Any]) -> None:
        pipeline: Any = partial(_Translation, options.get("forceinline", False))
        super().__init__(function, locals, options | {"forceinline": False}, pipeline)

    def add_overload(self, cres: Any) -> None:
        """Register a part under its description, since it has no entry point to go by."""
        cres.library.finalize()
        self.targetctx.insert_user_function(cres.fndesc, cres.fndesc, [cres.library])
        self.overloads[cres.signature.args] = cres._replace(entry_point=cres.fndesc)


class _Translation(Compiler):
    def __init__(self, forceinline: bool, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._forceinline = forceinline

    def define_pipelines(self) -> Any:
        # Flags that are set this late do not make numba compile its own helpers once more.
        state, flags = self.state, self.state.flags
        flags.forceinline = self._forceinline
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        state.library = _Library(state.targetctx.codegen(), state.func_id.func_qualname)
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (_LoweringPass if each is NativeLowering else each, name)
            for each, name in pipeline.passes
            if each is not NopythonRewrites  # it fuses array expressions, and kernels have loops
        ]
        pipeline.finalize()
        return [pipeline]


class _Library(JITCodeLibrary):
    def _optimize_functions(self, ll_module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class _Lowering(Lower):
    """Use arguments where they are, since the caller keeps them alive.

    numba would copy each to the stack, count references to all of its arrays, and read all of it
    back at every use. With a search's state, that is most of the code.
    """

    def init(self) -> None:
        super().init()
        self._borrowed: dict[str, Any] = {}
        # A part's environment stays empty. Left under its name, it would stand in for the filled
        # one of a wrapper that another process has compiled.
        if not self.env.consts:
            Environment._memo.pop(self.env.env_name, None)

    def emit_environment_object(self) -> None:
        """Leave that to the wrapper. A caller's cache would keep an empty one under its name."""

    def lower_inst(self, inst: Any) -> None:
        if isinstance(inst, ir.Assign) and self._can_borrow(inst.target.name, inst.value):
            self._borrowed[inst.target.name] = self.fnargs[inst.value.index]
        elif not (isinstance(inst, ir.Del) and inst.value in self._borrowed):
            super().lower_inst(inst)

    def lower_assign(self, ty: Any, inst: Any) -> Any:
        if isinstance(ty, types.Dispatcher):  # its unused address would keep this out of the cache
            return self.context.get_dummy_value()
        return super().lower_assign(ty, inst)

    def loadvar(self, name: str) -> Any:
        return self._borrowed[name] if name in self._borrowed else super().loadvar(name)

    def _can_borrow(self, name: str, value: Any) -> bool:
        if not isinstance(value, ir.Arg) or self.typeof(name) != self.fndesc.argtypes[value.index]:
            return False
        assigned = [
            each.target.name
            for block in self.blocks.values()
            for each in block.find_insts(ir.Assign)
        ]
        return assigned.count(name) == 1


@register_pass(mutates_CFG=True, analysis_only=False)
class _LoweringPass(NativeLowering):
    _name = "prefcore_lowering"
    lowering_class = _Lowering
