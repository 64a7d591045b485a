"""The drawing behind `waveplace.plot`. These modules need Matplotlib as soon as they load."""
