"""Spares numba's compiler work whose result is never used. This rests on its private interfaces.

numba optimises each function that a kernel calls, makes machine code of it, and then does both
again in each caller. Here a helper stays as it is until its kernel is optimised, once.
"""

from types import SimpleNamespace

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.targetconfig import ConfigStack

from ...dynamic import Handle

# They serve features that no kernel uses, or free memory, of which kernels own none.
NEEDLESS_PASSES = {
    *"with_lifting inline_closure_likes make_function_op_code_to_jit_function".split(),
    *"inline_inlinables inline_overloads find_literally literal_unroll LiteralPropagation".split(),
    *"rewrite_semantic_constants dead_branch_prune nopython_rewrites ir_legalization".split(),
}


class _KernelLibrary(JITCodeLibrary):
    def _optimize_functions(self, module: Handle) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        manager, builder = self._codegen._module_pass_manager(opt=2)
        manager.run(self._final_module, builder)


class _HelperLibrary(_KernelLibrary):
    def _optimize_final_module(self) -> None:
        """Its kernel does that."""

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    @property
    def codegen(self) -> Handle:
        """With no machine code, there is nowhere to store the address of its environment."""
        return SimpleNamespace(set_env=lambda name, env: None) if self._finalized else self._codegen


class KernelCompiler(Compiler):
    """For a function that Python calls."""

    LIBRARY: type = _KernelLibrary

    def compile_extra(self, function: Handle) -> Handle:
        """Into a library of our own kind."""
        self.state.library = self.LIBRARY(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)

    def define_pipelines(self) -> list[Handle]:
        """Without the passes for features that no kernel uses."""
        # numba compiles a helper again for each set of these flags that its callers have.
        seen_by_helpers = ConfigStack().top()
        seen_by_helpers.forceinline = seen_by_helpers.release_gil = False
        seen_by_helpers.no_cpython_wrapper = True
        (manager,) = super().define_pipelines()
        manager.passes = [one for one in manager.passes if one[0].name() not in NEEDLESS_PASSES]
        manager.finalize()
        return [manager]


class HelperCompiler(KernelCompiler):
    """For a function that only kernels call."""

    LIBRARY = _HelperLibrary
