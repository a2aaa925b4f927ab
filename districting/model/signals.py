"""Making Ctrl-C wait, for code that a KeyboardInterrupt would leave broken."""

# The public module converts each handler to an enum, which takes longer than a small kernel.
import _signal
import threading
from collections.abc import Callable
from typing import Any, TypeVar

Outcome = TypeVar("Outcome")


def uninterrupted(function: Callable[..., Outcome], *arguments: Any, **options: Any) -> Outcome:
    """Call `function`, and only then let any Ctrl-C that came meanwhile take effect."""
    # Python runs handlers on the main thread alone.
    if threading.current_thread() is not threading.main_thread():
        return function(*arguments, **options)
    handler = _signal.getsignal(_signal.SIGINT)
    if not callable(handler):
        return function(*arguments, **options)
    held = []
    _signal.signal(_signal.SIGINT, lambda *received: held.append(received))
    try:
        return function(*arguments, **options)
    finally:
        _signal.signal(_signal.SIGINT, handler)
        for received in held:
            handler(*received)
