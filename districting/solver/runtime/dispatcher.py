"""Numba's compiled function, made to survive Ctrl-C and a damaged cache."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.registry import CPUDispatcher

from districting.model.signals import uninterrupted
from districting.solver.runtime.kernel_cache import KernelLocator

_LOCATOR = f"{KernelLocator.__module__}.{KernelLocator.__name__}"
_may_compile = ContextVar("may_compile", default=True)


class NotOnDisk(Exception):
    """A kernel's file is missing or damaged."""


@contextmanager
def only_from_disk() -> Iterator[None]:
    """A kernel that this thread would have to compile raises NotOnDisk instead."""
    token = _may_compile.set(False)
    try:
        yield
    finally:
        _may_compile.reset(token)


def make_kernel(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    settings: Any = numba.config
    if settings.DISABLE_JIT:
        return function
    kernel: Any = _Kernel(function, targetoptions={"nopython": True, **options})
    usual, settings.CACHE_LOCATOR_CLASSES = settings.CACHE_LOCATOR_CLASSES, _LOCATOR
    try:
        with suppress(RuntimeError):  # No folder is writable.
            kernel._cache = _Cache(function)
    finally:
        settings.CACHE_LOCATOR_CLASSES = usual
    return kernel


class _Kernel(CPUDispatcher):
    def __call__(self, *arguments: Any, **options: Any) -> Any:
        """Numba runs Python code to hand back an array or a named tuple, and assumes that it works.

        A Ctrl-C that came during the kernel would be raised just there, and crash the process.
        """
        return uninterrupted(super().__call__, *arguments, **options)


class _Cache(FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            compiled = super().load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise anything.
            compiled = None
            with suppress(OSError):
                self.flush()
        if compiled is None and not _may_compile.get():
            raise NotOnDisk
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # On a full disk the kernel still runs.
            super().save_overload(signature, compiled)
