"""Where compiled kernels are kept on disk.

Numba notices a change to a kernel's own file, but not to a kernel that it calls in another. So each
file's kernels are kept under a digest of that file and of every solver module that it imports.
"""

import hashlib
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
import platformdirs

_SOLVER = Path(__file__).resolve().parents[1]
# Of the runtime, only the options in `compiled` reach the machine code.
_IMPORT = re.compile(
    rb"^from districting\.solver\.(?!runtime\.(?!compiled))([\w.]+) import", re.MULTILINE
)


class KernelLocator:
    """Numba's interface for a cache location."""

    def __init__(self, function: Callable[..., Any], path: Path, root: Path) -> None:
        self._line = function.__code__.co_firstlineno
        self._digest = source_digest(path)
        self._folder = root / f"{path.stem}-{self._digest}"

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "KernelLocator | None":
        root = cache_root()
        return None if root is None else cls(function, Path(file).resolve(), root)

    def ensure_cache_path(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._digest

    def get_disambiguator(self) -> str:
        return str(self._line)


@cache
def cache_root() -> Path | None:
    """A writable folder for this Python, Numba and processor: beside the package, or the user's."""
    settings: Any = numba.config
    processor = llvmlite.binding.get_host_cpu_name()
    build = f"{sys.implementation.cache_tag}-numba-{numba.__version__}-{processor}"
    given = [Path(settings.CACHE_DIR)] if settings.CACHE_DIR else []
    for parent in (*given, _SOLVER / "__pycache__", platformdirs.user_cache_path("districting")):
        folder = parent / "kernels" / build
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


@cache
def source_digest(path: Path) -> str:
    """Changes with this file, and with any solver module that it imports."""
    sources = (source.read_bytes() for source in sorted(_with_imports(path)))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:16]


@cache
def _with_imports(path: Path) -> frozenset[Path]:
    found = {path}
    for name in _IMPORT.findall(path.read_bytes()):
        module = _SOLVER.joinpath(*name.decode().split("."))
        found |= _with_imports(
            module / "__init__.py" if module.is_dir() else module.with_suffix(".py")
        )
    return frozenset(found)
