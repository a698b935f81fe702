"""Compile a kernel and everything that it calls as one unit, which halves the wait.

Left alone, numba gives every function two wrappers, optimizes it and makes machine code of it,
and then does the last two again inside each of its callers. Here every kernel is first a part (see
`parts`), which holds the parts that it calls. Only for a kernel that Python calls is that wrapped,
optimized and made into machine code: a *whole*.
"""

import gc
from functools import partial
from typing import Any

import llvmlite.binding as llvm
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, compile_result
from numba.core.environment import Environment
from numba.core.registry import CPUDispatcher

from prefcore._kernels.accelerator.parts import Parts


class Kernel(CPUDispatcher):
    """What `numba.njit` returns, except that compiled callers get a part. It cannot recurse."""

    def __init__(self, function: Any, locals: Any, options: dict[str, Any]) -> None:
        # Left unset, _nrt would be that of whichever caller happens to be compiled first.
        options = {"nopython": True, "_nrt": True} | options
        self.parts = Parts(function, locals, options)
        pipeline: Any = partial(_Wrapping, self.parts)
        super().__init__(function, locals, options, pipeline)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Type a call from compiled code. A constant argument gets no version of its own."""
        _, args = self.fold_argument_types(args, kws)
        return self.parts.get_call_template([types.unliteral(each) for each in args], {})

    def get_overload(self, sig: Any) -> Any:
        """Return what a call from compiled code links to."""
        return self.parts.get_overload(sig)

    def compile(self, sig: Any) -> Any:
        """Compile the whole, without searching the compiler's many objects for garbage."""
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile(sig)
        finally:
            if was_collecting:
                gc.enable()


class _Wrapping(Compiler):
    """Make a whole from a part."""

    def __init__(self, parts: Parts, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._parts = parts

    def compile_extra(self, func: Any) -> Any:
        context, args = self.state.targetctx, tuple(self.state.args)
        returned = self.state.return_type
        self._parts.compile(args if returned is None else returned(*args))
        part: Any = self._parts.overloads[args]
        fndesc, environment = part.fndesc, Environment.from_fndesc(part.fndesc)
        library = _Library(context.codegen(), fndesc.qualname)
        library.enable_object_caching()
        library._final_module.link_in(part.library._final_module, preserve=True)
        with context.push_code_library(library):
            context.create_cpython_wrapper(library, fndesc, environment, None)
            if len(args) <= 3:  # only a search's steps are called by address, and none has more
                context.create_cfunc_wrapper(library, fndesc, environment, None)
        entry_point = context.get_executable(library, fndesc, environment)
        return compile_result(
            target_context=context,
            entry_point=entry_point,
            signature=part.signature,
            objectmode=False,
            lifted=(),
            fndesc=fndesc,
            library=library,
            environment=environment,
            metadata={},
        )


class _Library(JITCodeLibrary):
    def _optimize_functions(self, ll_module: Any) -> None:
        """Leave the work to the one pass over the whole."""

    def _optimize_final_module(self) -> None:
        # Loops here are short or use lanes already. More effort makes no benchmark faster.
        tuning = llvm.create_pipeline_tuning_options(speed_level=1)
        tuning.loop_unrolling = tuning.loop_vectorization = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)
