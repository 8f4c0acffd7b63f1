"""What a compiled kernel depends on beyond its own source file, which is all that numba's cache looks at."""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from types import CodeType, ModuleType
from typing import Any

import numpy as np


def inputs_digest(function: Callable[..., Any]) -> str:
    """Numba builds in the constants that a kernel reads and the kernels that it calls, from whichever module."""
    return hashlib.sha256(b"\0".join(_inputs(function, set()))).hexdigest()


def _inputs(function: Any, seen: set[object]) -> Iterator[bytes]:
    seen.add(function)
    codes = list(_codes(function.__code__))
    for code in codes:
        yield code.co_code + repr([each for each in code.co_consts if not isinstance(each, CodeType)]).encode()
    yield repr(function.__defaults__).encode()
    names = [name for code in codes for name in code.co_names]
    yield " ".join(names).encode()
    values = [function.__globals__[name] for name in names if name in function.__globals__]
    modules = [vars(each) for each in values if isinstance(each, ModuleType) and each is not np]
    for value in (*values, *(module[name] for module in modules for name in names if name in module)):
        if inspect.isfunction(called := getattr(value, "py_func", None)):
            yield from () if called in seen else _inputs(called, seen)
        elif isinstance(value, np.ndarray):
            yield repr((value.dtype, value.shape)).encode() + value.tobytes()
        elif isinstance(value, int | float | str | tuple | np.generic):
            yield repr(value).encode()
        elif isinstance(value, type):
            yield repr(getattr(value, "_fields", ())).encode()


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for inner in code.co_consts:
        yield from _codes(inner) if isinstance(inner, CodeType) else ()
