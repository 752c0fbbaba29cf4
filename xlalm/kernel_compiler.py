"""Two changes to how numba compiles. They build on its private classes, so this may fail to load.

Both only save time. Without them, the same kernels give the same figures but for rounding.
"""

from operator import attrgetter
from typing import Any

from llvmlite import ir
from numba.core import codegen, compiler

_codegen: Any = codegen
_compiler: Any = compiler
# Replacing only one of these would leave kernels without their parts.
attrgetter("_optimize_final_module", "_get_module_for_linking", "_ensure_finalized")(
    _codegen.JITCodeLibrary
)


class _KernelLibrary(_codegen.JITCodeLibrary):  # type: ignore[misc]
    """Passes on to LLVM what `xlalm.realfund.lanes` promises about a loop."""

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            # Otherwise a processor with 512-bit vectors uses half of each. llvmlite lacks the name.
            set.add(function.attributes, '"prefer-vector-width"="512"')
            for block in function.blocks:
                if getattr(block, "starts_independent_loop", False):
                    _mark_independent(module, block)
        super().add_ir_module(module)


class _PartLibrary(_KernelLibrary):
    """A part is optimised within its kernel, so it needs no machine code of its own."""

    def _optimize_final_module(self) -> None:
        self._for_kernels = self._final_module.clone()
        for own, lent in zip(
            self._final_module.functions, self._for_kernels.functions, strict=True
        ):
            if not own.is_declaration and own.linkage.name != "internal":
                own.linkage = "available_externally"  # For which LLVM emits nothing.
                lent.linkage = "linkonce_odr"  # Which a kernel drops once it has inlined it.

    def _get_module_for_linking(self) -> Any:
        self._ensure_finalized()
        return self._for_kernels


class KernelCompiler(_compiler.Compiler):  # type: ignore[misc]
    """numba's `pipeline_class` for a kernel."""

    library: Any = _KernelLibrary

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = self.library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


class PartCompiler(KernelCompiler):
    """numba's `pipeline_class` for a part of a kernel."""

    library = _PartLibrary


def _mark_independent(module: Any, head: Any) -> None:
    """Say that no turn of this loop touches another's memory, and that it is to stay a loop.

    LLVM would otherwise test for overlap on every entry and keep a second, scalar copy. It would
    also write short loops out in full, and then not vectorise them.
    """
    accesses = _unique_node(module)
    loop = _unique_node(module)
    loop.operands = (
        loop,
        module.add_metadata(["llvm.loop.parallel_accesses", accesses]),
        module.add_metadata(["llvm.loop.unroll.disable"]),
        module.add_metadata(["llvm.loop.interleave.count", ir.IntType(32)(2)]),
    )
    seen = {head}
    waiting = [head.terminator.operands[1]]  # Where it goes while turns are left.
    while waiting:
        block = waiting.pop()
        if block in seen:
            continue
        seen.add(block)
        for each in block.instructions:
            if each.opname in ("load", "store", "call"):
                each.set_metadata("llvm.access.group", accesses)
        onward = [each for each in block.terminator.operands if isinstance(each, ir.Block)]
        if isinstance(block.terminator, ir.SwitchInstr):
            onward += [block.terminator.default, *(to for _, to in block.terminator.cases)]
        if head in onward:
            block.terminator.set_metadata("llvm.loop", loop)
        waiting += onward


class _UniqueNode(ir.MDValue):  # type: ignore[misc]
    """Metadata that stands for itself, however like another it is."""

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def descr(self, text: list[str]) -> None:
        text.append("distinct ")
        super().descr(text)


def _unique_node(module: Any) -> Any:
    return _UniqueNode(module, (), name=str(len(module.metadata)))
