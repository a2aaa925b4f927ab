"""The stages in order: drawing, proving and scoring plans."""

from districting.pipeline.precompiling import warm_up
from districting.pipeline.proving import prove
from districting.pipeline.scoring import score
from districting.pipeline.solving import solve

__all__ = ["prove", "score", "solve", "warm_up"]
