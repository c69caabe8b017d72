"""Turns a module of LLVM's into machine code for this processor, and loads such code."""

import ctypes
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

import llvmlite
from llvmlite import binding as llvm

from .assembly import ENTRY
from .library import FROM_C

_RESULTS: dict[type | None, Any] = {None: None, bool: ctypes.c_bool, int: ctypes.c_int64, float: ctypes.c_double}
#: All that machine code may call. LLVM adds those after `pow` by itself: the last on Windows, for a large stack frame.
_CALLED = (*FROM_C, "pow", "floor", "ceil", "memcpy", "memmove", "memset", "__chkstk")


@cache
def description() -> tuple[str, str, str, str]:
    """The compiler, the system, the processor and its features."""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on some systems, and then goes by the processor's name
        features = ""
    return llvmlite.__version__, llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def _target(effort: int) -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    _, system, processor, features = description()
    target = llvm.Target.from_triple(system)
    addresses = "static" if target.name.startswith("x86") else "default"  # what LLVM's loader needs
    return target.create_target_machine(processor, features, effort, addresses, jit=True)


def assemble(text: str, level: int) -> bytes:
    """An object file. `level` is LLVM's level of optimisation, except that 0 runs a few cheap passes."""
    target = _target(max(level, 1))
    module = llvm.parse_assembly(text)
    module.triple, module.data_layout = target.triple, str(target.target_data)
    module.verify()
    tuning = llvm.create_pipeline_tuning_options(speed_level=level)
    tuning.loop_unrolling = tuning.loop_vectorization = level > 1
    builder = llvm.create_pass_builder(target, tuning)
    if level == 0:
        passes = llvm.create_new_module_pass_manager()
        passes.add_global_dead_code_eliminate_pass()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.add_always_inliner_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
    else:
        passes = builder.getModulePassManager()
    passes.run(module, builder)
    return bytes(target.emit_object(module))


def load(code: bytes, result: type | None) -> Callable[[bytes], Any]:
    """The kernel in an object file, as a function of its packed arguments. It releases the GIL."""
    llvm.check_jit_execution()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target(0))
    for name in _CALLED:
        if f"{name}\0".encode() in code:
            _link(name)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    function: Any = ctypes.CFUNCTYPE(_RESULTS[result], ctypes.c_char_p)(engine.get_function_address(ENTRY))
    function.engine = engine  # which owns the memory that the code is in
    return function  # type: ignore[no-any-return]


def _link(name: str) -> None:
    """To Python's own C library. On Windows a process has several, and LLVM would take the first that has the name."""
    function = getattr(_c_library(), name, None)
    if function is not None:
        llvm.add_symbol(name, ctypes.cast(function, ctypes.c_void_p).value)
    elif not llvm.address_of_symbol(name):  # LLVM would load the code all the same, and the call would crash
        raise OSError(
            f"compiled code needs the C function {name}, which this Python lacks. Try another build of Python."
        )


@cache
def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
