"""Moved to export.record."""

from districting.export.record import Record, read_record

__all__ = ["Record", "read_record"]
