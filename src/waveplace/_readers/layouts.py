"""The rule for tables: every layout tries the whole table, and the best fit is read."""

from dataclasses import replace

from waveplace._base.errors import WaveplaceError
from waveplace._network.builder import NetworkBuilder
from waveplace._readers import grid, pair_list, sites
from waveplace._readers.grid import Grid
from waveplace._readers.syntax.table import Table

_LAYOUTS = {
    "matrix": grid.fit,
    "links": pair_list.fit,
    "demands": pair_list.fit,
    "sites": sites.fit,
}


def read(table: Table) -> NetworkBuilder | Grid:
    reading = table.reading
    formats = ["matrix", "demands"] if reading.traffic else ["matrix", "links", "sites"]
    if reading.format:
        if reading.format not in _LAYOUTS:
            raise WaveplaceError(f"A table cannot be read as {reading.format}. Leave format out.")
        formats = [reading.format]
    # Each layout gets its own notices, so that the user sees only those of the winner.
    trials = {name: replace(table, reading=replace(reading, notices=[])) for name in formats}
    fits = {name: _LAYOUTS[name](trial) for name, trial in trials.items()}
    best = max(fit.rank for fit in fits.values())
    winners = [name for name, fit in fits.items() if fit.rank == best]
    if len(winners) > 1:
        options = " or ".join(reading.option("format", name) for name in winners)
        raise WaveplaceError(
            f"{table.rows[0].place}: These rows fit more than one layout. Say which, "
            f"with {options}."
        )
    content: NetworkBuilder | Grid = fits[winners[0]].read()
    reading.notices += trials[winners[0]].reading.notices
    return content
