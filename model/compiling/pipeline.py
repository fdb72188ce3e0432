"""Make compiling quicker. This changes how long it takes, and never what the code does.

Numba optimises every function and makes machine code of it, and then does both again in each caller. A kernel
is only ever called from other compiled code, so here it stays as LLVM's text until an entry takes it in.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

__all__ = ["ColdKernelCompiler", "KernelCompiler"]


class _WithoutEnvironment:
    """A code generator that does not look in machine code for the place of a function's environment."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def set_env(self, name: str, environment: Any) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)


class _KernelLibrary(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return _WithoutEnvironment(self._codegen)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _ColdKernelLibrary(_KernelLibrary):
    def add_ir_module(self, ir_module: Any) -> None:
        for function in ir_module.functions:
            if not function.is_declaration and "alwaysinline" in function.attributes:
                function.attributes.discard("alwaysinline")
                function.attributes.add("noinline")
        super().add_ir_module(ir_module)


class KernelCompiler(Compiler):
    """For a function that is merged into its callers."""

    library_class: type[JITCodeLibrary] = _KernelLibrary

    def __init__(self, typing_context: Any, target_context: Any, library: Any, *others: Any) -> None:
        library = self.library_class(target_context.codegen(), "kernel")
        super().__init__(typing_context, target_context, library, *others)


class ColdKernelCompiler(KernelCompiler):
    """For a function that its callers call. A flag would say so too, but then each kernel that it shares
    with the others would be compiled twice."""

    library_class = _ColdKernelLibrary
