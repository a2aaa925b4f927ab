"""Warm starts that cannot change the answer: a stage's result is reused only for equal inputs."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from districting.solver.runtime.control import Control

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")

_CAPACITY = 96  # About a dozen solves. An entry is a few arrays of one number per unit.
_entries: OrderedDict[tuple[str, bytes], Any] = OrderedDict()
_lock = threading.Lock()


def remembered(function: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """Cache a pure function by its arrays' contents. Callers must not change what it returns."""

    @wraps(function)
    def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Outcome:
        digest = hashlib.blake2b()
        _feed(digest, (args, tuple(sorted(kwargs.items()))))
        key = (f"{function.__module__}.{function.__name__}", digest.digest())
        with _lock:
            if key in _entries:
                _entries.move_to_end(key)
                return _entries[key]
        outcome = function(*args, **kwargs)
        with _lock:
            _entries[key] = outcome
            while len(_entries) > _CAPACITY:
                _entries.popitem(last=False)
        return outcome

    return wrapper


def forget() -> None:
    """Empty the cache, so that the next solve is timed from cold."""
    with _lock:
        _entries.clear()


def _feed(digest: "hashlib.blake2b", value: Any) -> None:
    if isinstance(value, Control):
        return
    if isinstance(value, np.ndarray):
        digest.update(f"{value.dtype}{value.shape}".encode())
        digest.update(value.tobytes())
    elif isinstance(value, tuple | list):
        digest.update(f"({len(value)}".encode())
        for item in value:
            _feed(digest, item)
    elif is_dataclass(value):
        _feed(digest, [getattr(value, member.name) for member in fields(value)])
    elif value is None or isinstance(value, int | float | str):
        digest.update(f"{value!r},".encode())
    else:
        raise TypeError(f"cannot fingerprint {type(value).__name__}")
