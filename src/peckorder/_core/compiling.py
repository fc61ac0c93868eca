"""How hot loops are compiled: on first use, without the GIL, cached where a cache can be written."""

import contextlib
import functools
import math
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numba
from numba.core.registry import CPUDispatcher

from peckorder._core.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
UNCOMPILED = numba.config.DISABLE_JIT  # type: ignore[attr-defined]
# Python takes a few hundredths of a second over this many steps, where compiling takes some tenths.
_most_interpreted_steps: float = 30_000
_steps_asked: Counter[object] = Counter()


class _Callee(CPUDispatcher):
    """A kernel as other kernels call it."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Numba would compile it again for each constant that it is given.
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)


class _Kernel(CPUDispatcher):
    """A kernel as Python calls it. The code that unpacks Python's arguments can take longer to compile than
    the loop itself, so other kernels are shown a twin without it."""

    @functools.cached_property
    def _twin(self) -> _Callee:
        return _Callee(self.py_func, targetoptions=_OPTIONS | {"no_cpython_wrapper": True})

    @property
    def _numba_type_(self) -> Any:
        return numba.types.Dispatcher(self._twin)


def kernel(function: Function) -> Function:
    """Compile a function of arrays and scalars. Division by zero gives NumPy's answers, not an exception."""
    if UNCOMPILED:
        return function
    compiled = _Kernel(function, targetoptions=dict(_OPTIONS))
    with contextlib.suppress(RuntimeError, OSError):  # no folder can be written, or there is no source file
        compiled._cache = KernelCache(function)  # type: ignore[attr-defined]
    return cast(Function, compiled)


def compiled_if_worthwhile(function: Function, steps: int) -> Function:
    """A kernel's plain Python, until this process has asked enough steps of it to repay compiling."""
    _steps_asked[function] += steps
    if _steps_asked[function] > _most_interpreted_steps:
        return function
    return getattr(function, "py_func", function)


@contextlib.contextmanager
def interpreting(always: bool) -> Iterator[None]:
    """Meanwhile `compiled_if_worthwhile` always interprets, or never does, whatever the steps."""
    global _most_interpreted_steps
    before, _most_interpreted_steps = _most_interpreted_steps, math.inf if always else -1
    try:
        yield
    finally:
        _most_interpreted_steps = before


def cache_is_writable() -> bool:
    try:
        KernelCache(kernel)
    except RuntimeError:
        return False
    return True
