"""A shorter way through numba, which takes about a third off the time to compile.

numba optimises every function three times and turns it into machine code, and then does all that
again inside each caller. Here an entry point is optimised once, with its parts inside it. This
overrides private methods of numba, so run the tests with each new release of it.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Whole(JITCodeLibrary):  # type: ignore[misc]
    """The code of an entry point."""

    def _optimize_functions(self, module: Any) -> None:
        """Leave out the pass over each function, but for what the later one needs."""
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """Optimise once. With the parts made private, LLVM drops the arguments that they ignore."""
        for function in self._final_module.functions:
            is_part = any(b"noinline" in attribute for attribute in function.attributes)
            if is_part and not function.is_declaration:
                # An internal one would keep its name, and could be taken for the unchanged part.
                function.linkage = "private"
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Part(_Whole):
    """The code of a kernel that only other kernels call."""

    def add_ir_module(self, module: Any) -> None:
        """Keep it a function of its own. Merged into one, the kernels run out of registers."""
        for function in module.functions:
            if not function.is_declaration and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        """That is left to the entry point."""

    def _finalize_final_module(self) -> None:
        """Keep a copy for the callers, and make no machine code."""
        self._finalized = True
        self._get_module_for_linking()
        for function in self.get_defined_functions():
            function.linkage = "available_externally"
        super()._finalize_final_module()


class WholeCompiler(Compiler):  # type: ignore[misc]
    """Compiles an entry point."""

    library: type[_Whole] = _Whole

    def __init__(self, typing: Any, target: Any, no_library: None, *rest: Any) -> None:
        library = self.library(target.codegen(), "lambdaopt")
        library.enable_object_caching()
        super().__init__(typing, target, library, *rest)


class PartCompiler(WholeCompiler):
    """Compiles a kernel that only other kernels call."""

    library = _Part
