"""Studies: lists of settings → a grid of cases → jobs on an executor → the journal → rows."""

from waveplace._study.study import Study

__all__ = ["Study"]
