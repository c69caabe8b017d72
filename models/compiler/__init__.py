"""Translates a kernel from Python to LLVM's language, for llvmlite to turn into machine code.

A kernel is a function that computes with numbers and writes into arrays that its caller made. It may use:

- `bool`, `int` (64 bits), `np.uint64` and `float`, with Python's arithmetic and comparisons;
- tuples and named tuples; arrays of numbers or records, indexed by numbers, and sliced on the last axis that is named;
- `if`, `while`, and `for` over a range, a tuple or an array, with `break`, `continue` and `return`;
- the constants of its module, the functions in `library.py`, and functions marked `@helper` or `@inline`.

Anything else is refused, with its line. Compiled, it gives what it gives as plain Python, with these differences:

- Integers wrap round, and `int` of a float beyond them is any number.
- An integer that meets a float, in a variable or as a result, becomes one. So it may be rounded, or negated to -0.0.
- Floats overflow and divide by zero as NumPy's do. `math.lgamma` is C's, whose last bits are not Python's.
- Indices and the ends of slices are not checked, and only constant ones may count from the end. Nor is it checked that
  an array may be written to.
- Two arrays may share memory only if they have the same dtype, or to be saved and restored by `a[:] = b` in one call.

numba takes the same subset, but optimises each function again within every caller, and needs over a minute for the
simulator. Here a kernel is one module, which LLVM optimises once.
"""

import time

#: About when the kernels' modules were read, since they all import this package.
IMPORTED_AT = time.time()
