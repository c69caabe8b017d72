"""Translates a kernel from Python to LLVM's language, for llvmlite to turn into machine code.

A kernel is a function that computes with numbers and writes into arrays that its caller made. It may use:

- `bool`, `int` (64 bits), `np.uint64` and `float`, with Python's arithmetic and comparisons;
- tuples and named tuples; arrays of numbers or records, indexed by numbers, and sliced on the last axis that is named;
- `if`, `while`, and `for` over a range, a tuple or an array, with `break`, `continue` and `return`;
- the constants of its module, the functions in `library.py`, and functions marked `@helper` or `@inline`.

Anything else is refused, with its line. Compiled, it gives what it gives as plain Python, with three differences.
Integers wrap round. Floats overflow and divide by zero as NumPy's do. An index is not checked, and only a constant one
may count from the end. Two arrays may share memory only if they have the same dtype, or to be saved and restored by
`a[:] = b`.

numba takes the same subset, but optimises each function again within every caller, and needs over a minute for the
simulator. Here a kernel is one module, which LLVM optimises once.
"""
