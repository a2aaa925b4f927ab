"""What belongs to one browser and outlives a reload: its uploads and its earlier requests."""

from __future__ import annotations

import hashlib
import re
import secrets
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from districting.solver.runtime.lru import LruCache

if TYPE_CHECKING:
    from districting.dashboard.request import Request, Upload

COOKIE = "districting_visitor"
KEPT_VISITORS = 100
KEPT_RUNS = 12
# In bytes, file systems allow 255, and a character may take four.
LONGEST_NAME = 60


class Visitor:
    def __init__(self, token: str) -> None:
        self.token = token
        self.upload: Upload | None = None
        # Uploaded files by purpose: "boundaries", "population", "plan" or "blocks".
        self.files: dict[str, tuple[Path, ...]] = {}
        # Arguments of `load` for those files.
        self.choices: dict[str, Any] = {}
        # Only the requests: their plans are in a cache that all share, or can be drawn again.
        self.runs: LruCache[Request, Request] = LruCache(KEPT_RUNS)
        # The sessions of this browser's tabs.
        self.tabs: set[str] = set()
        self._folder: tempfile.TemporaryDirectory[str] | None = None

    def keep_files(self, purpose: str, contents: Mapping[str, bytes]) -> None:
        """Save uploaded files in one folder, which is named after what they hold."""
        if self._folder is None:
            self._folder = tempfile.TemporaryDirectory(prefix="districting-")
        digest = hashlib.sha256()
        for name, content in sorted(contents.items()):
            digest.update(name.encode(errors="replace") + hashlib.sha256(content).digest())
        folder = Path(self._folder.name, digest.hexdigest()[:16])
        folder.mkdir(exist_ok=True)
        paths = {folder / safe_name(name): content for name, content in contents.items()}
        for path, content in paths.items():
            if not path.exists():
                path.write_bytes(content)
        self.files[purpose] = tuple(paths)

    def delete_files(self) -> None:
        if self._folder is not None:
            self._folder.cleanup()


_visitors: LruCache[str, Visitor] = LruCache(KEPT_VISITORS)


def new_token() -> str:
    return secrets.token_urlsafe(24)


def visitor_with(token: str) -> Visitor:
    return _visitors.get_or_make(token, lambda: Visitor(token))


def forget_all() -> None:
    for visitor in _visitors.values():
        visitor.delete_files()


def safe_name(name: str) -> str:
    """A browser's name for a file as one harmless part of a path, with its ending kept."""
    last = re.split(r"[/\\]", name)[-1]
    return re.sub(r"[^\w .()-]", "_", last)[-LONGEST_NAME:].strip(". ") or "upload"
