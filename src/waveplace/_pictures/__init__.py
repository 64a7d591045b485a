"""The drawing behind `waveplace.plot`. These modules need Matplotlib as soon as they load.

They read results by their attributes and import none of them, so that a result's page can draw.
"""
