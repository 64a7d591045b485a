"""Studies: TOML file → Design → Subjects → Cases → Jobs on an executor → journal → rows."""

from waveplace._study.study import Study

__all__ = ["Study"]
