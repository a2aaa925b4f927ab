"""Moved to export.result."""

from districting.export.result import Result

__all__ = ["Result"]
