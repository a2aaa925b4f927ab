"""The stages in order: drawing, proving, scoring and saving plans."""

from districting.pipeline.precompiling import warm_up
from districting.pipeline.proving import prove
from districting.pipeline.saving import save
from districting.pipeline.scoring import score
from districting.pipeline.solving import solve

__all__ = ["prove", "save", "score", "solve", "warm_up"]
