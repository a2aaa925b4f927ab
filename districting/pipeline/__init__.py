"""The stages in order: drawing, proving and scoring plans."""

from districting.pipeline.proving import prove
from districting.pipeline.scoring import score
from districting.pipeline.solving import solve
from districting.pipeline.warming import warm_up

__all__ = ["prove", "score", "solve", "warm_up"]
