"""The decorators that make kernels.

Left to itself, Numba optimises and emits each function again inside every one of its callers, which
for this solver takes minutes. Here a kernel is only translated; the one entry point links them all
and is optimised once.
"""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import binding as llvm
from numba.core import codegen, compiler, registry, types
from numba.core.types.misc import unliteral

_OPTIONS = {
    "nopython": True,
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "no_rewrites": True,
}
_NEEDLESS = {"with_lifting", "inline_closure_likes", "inline_inlinables"}
"""Numba's passes for features that no kernel uses."""


class _Part(codegen.JITCodeLibrary):  # type: ignore[misc]
    """One kernel's code, which waits to be linked."""

    @property
    def codegen(self) -> _Part:
        return self

    def set_env(self, name: str, environment: Any) -> None:
        """Asked of `codegen`. Kernels touch no Python object, so they need no environment."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _Whole(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The entry point's code, with every kernel that it reaches."""

    _linking_libraries: list[Any]

    def finalize(self) -> None:
        libraries = self._linking_libraries
        for library in libraries:
            if isinstance(library, _Part):
                libraries += [part for part in library._linking_libraries if part not in libraries]
        self._exported = {f.name for f in self._final_module.functions if not f.is_declaration}
        for part in dict.fromkeys(libraries):
            if isinstance(part, _Part):
                self._final_module.link_in(part._final_module, preserve=True)
        self._linking_libraries = [other for other in libraries if not isinstance(other, _Part)]
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.name not in self._exported:
                function.linkage = "internal"
        # The kernels' loops are short, so unrolling or vectorising them only costs compile time.
        options = llvm.create_pipeline_tuning_options(speed_level=3)
        options.loop_unrolling = options.loop_interleaving = options.loop_vectorization = False
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


def _pipeline(library: type) -> type:
    class Pipeline(compiler.Compiler):  # type: ignore[misc]
        def compile_extra(self, function: Any) -> Any:
            self.state.library = library(self.state.targetctx.codegen(), function.__name__)
            self.state.library.enable_object_caching()
            return super().compile_extra(function)

        def define_pipelines(self) -> Any:
            [manager] = super().define_pipelines()
            manager.passes = [each for each in manager.passes if each[0].name() not in _NEEDLESS]
            manager.finalize()
            return [manager]

    return Pipeline


class _Kernel(registry.CPUDispatcher):  # type: ignore[misc]
    """Compiled once, however its callers spell their integers."""

    def get_call_template(self, args: Any, keywords: Any) -> Any:
        widened = (
            types.int64 if isinstance(arg, types.Integer) else unliteral(arg) for arg in args
        )
        return super().get_call_template(tuple(widened), keywords)


def _kernel[Function: Callable[..., Any]](function: Function, *, forceinline: bool) -> Function:
    options = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": forceinline}
    return cast(Function, _Kernel(function, {}, options, _pipeline(_Part)))


def kernel[Function: Callable[..., Any]](function: Function) -> Function:
    """A compiled function that only other kernels may call."""
    return _kernel(function, forceinline=False)


def inline[Function: Callable[..., Any]](function: Function) -> Function:
    """A kernel that is always copied into its callers."""
    return _kernel(function, forceinline=True)


@inline
def widen(number: int) -> int:
    """A narrow field's value in 64 bits, so that a tuple of it has one type wherever it is made."""
    return number


def specialised[Function: Callable[..., Any]](
    is_common: Callable[[Any], bool],
) -> Callable[[Function], Function]:
    """A kernel that is compiled twice: once for workspaces that pass a test, and once for others.

    The test reads only constants of the workspace, the kernel's first argument. In the first copy
    the compiler knows them, and removes the code of every feature that they rule out.
    """

    def decorate(function: Function) -> Function:
        body = inline(function)

        def either(w: Any, *arguments: Any) -> Any:
            if is_common(w):
                return body(w, *arguments)
            return body(w, *arguments)

        return cast(Function, kernel(either))

    return decorate


def entry_point(function: Callable[..., int]) -> Any:
    """The dispatcher that Python calls. It releases the GIL."""
    return registry.CPUDispatcher(function, {}, {**_OPTIONS, "nogil": True}, _pipeline(_Whole))
