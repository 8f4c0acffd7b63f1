"""Compiling the listeners' inner loops, once for each installation."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from numba import njit
from numba.core.caching import FunctionCache

from audio_check.kernel_inputs import inputs_digest

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


class _MendingCache(FunctionCache):
    """Only saves time, so no fault in it may stop a check. A full disk or a power cut leaves such faults."""

    def load_overload(self, signature: object, context: object) -> object:
        """Numba would first import all of its compiler, which takes a second and which compiled code does not need."""
        try:
            return self._load_overload(signature, context)  # type: ignore[no-untyped-call]
        except Exception:  # unpickling damaged bytes can raise anything
            with suppress(OSError):
                self.flush()  # type: ignore[no-untyped-call]
            return None

    def _index_key(self, signature: object, codegen: object) -> object:
        own = super()._index_key(signature, codegen)  # type: ignore[no-untyped-call]
        return own, inputs_digest(self._py_func), tuple(_OPTIONS.items())

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)  # type: ignore[no-untyped-call]


def kernel(function: _Function) -> _Function:
    """Compile on first use. Callers pass in the arrays to fill, since allocating them here doubles the compile time."""
    compiled: Any = njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder is writable
        compiled._cache = _MendingCache(function)  # type: ignore[no-untyped-call]
    return cast(_Function, compiled)


def inlined(function: _Function) -> _Function:
    """A part of a kernel."""
    return cast(_Function, njit(inline="always")(function))
