"""Moved to export.tables."""

from districting.export.tables import *  # noqa: F403
