"""A shorter way through numba, which takes a third off the time to compile.

numba optimises every function three times and turns it into machine code, and then does all that
again inside each caller. Here an entry point is optimised once, with its parts inside it.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Whole(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Part(_Whole):
    def add_ir_module(self, module: Any) -> None:
        # Merged into one function, the kernels would run out of registers.
        for function in module.functions:
            if not function.is_declaration and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        """That is left to the entry point."""

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # Keeps a copy for the callers.
        for function in self.get_defined_functions():
            function.linkage = "available_externally"  # LLVM then emits no code for it.
        super()._finalize_final_module()


class WholeCompiler(Compiler):  # type: ignore[misc]
    library: type[_Whole] = _Whole

    def __init__(self, typing: Any, target: Any, _: None, *rest: Any) -> None:
        library = self.library(target.codegen(), "lambdaopt")
        library.enable_object_caching()
        super().__init__(typing, target, library, *rest)


class PartCompiler(WholeCompiler):
    library = _Part
