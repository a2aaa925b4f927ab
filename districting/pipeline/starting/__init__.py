"""Starting from a plan or from locks: reading them, refusing the impossible, and repairing."""

from districting.pipeline.starting.locks import require_keepable, unrepaired
from districting.pipeline.starting.reading import read_start
from districting.pipeline.starting.repairing import keep_names, redraw, repair

__all__ = ["keep_names", "read_start", "redraw", "repair", "require_keepable", "unrepaired"]
