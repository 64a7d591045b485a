"""Runs the experiments, and writes their figures and tables to a folder."""

from pathlib import Path
from typing import NamedTuple

from waveplace._base.checks import checked_seed
from waveplace._base.errors import import_extra
from waveplace._base.paths import FilePath, make_folder, require_writable, write_atomically
from waveplace._base.plain import Document
from waveplace._base.progress import Progress
from waveplace._base.run import running
from waveplace._base.tables import csv_text
from waveplace._report import Report
from waveplace._reproduce.experiments import experiments
from waveplace._reproduce.tables import Table, node_orders, summary_tables
from waveplace._version import __version__

CAVEAT = (
    "The paper lists neither its nodes nor its routes, so these networks are reconstructions, "
    "and their numbers cannot match it digit for digit."
)


class Reproduction(NamedTuple):
    tables: list[Table]
    files: list[Path]
    seed: int

    def document(self) -> Document:
        records = {table.name: table.records() for table in self.tables}
        return {"note": CAVEAT, "seed": self.seed, **records, "files": list(map(str, self.files))}

    def report(self) -> Report:
        return Report(parts=[CAVEAT, *(table.for_a_report() for table in self.tables)])


def reproduce(directory: FilePath, format: str, seed: int, threads: int | None) -> Reproduction:
    import_extra("matplotlib", "plot")
    from waveplace._pictures.canvas import save_picture
    from waveplace._reproduce.figures import figures

    seed = checked_seed(seed)
    folder = make_folder(directory)
    page = folder / "report.md"
    require_writable(page)
    pictures = []
    with running(threads, progress=True) as context:
        outcome = experiments(seed)
        context.report(Progress("drawing"))
        for stem, ax in figures(outcome):
            pictures.append(folder / f"{stem}.{format}")
            save_picture(ax, pictures[-1])

    tables = summary_tables(outcome)
    sheets = {folder / f"{table.name}.csv": table for table in (*tables, node_orders(outcome))}
    for path, table in sheets.items():
        write_atomically(path, csv_text(table.columns, table.rows))
    sections = [
        f"# The paper's experiments, repeated\n\n{CAVEAT}\n",
        f"Computed by waveplace {__version__} with `--seed {seed} --threads {context.threads}`.\n",
        *(f"## {table.title}\n\n{table.markdown()}" for table in tables),
        "## Figures\n",
        *(f"{'' if format == 'pdf' else '!'}[{path.stem}]({path.name})\n" for path in pictures),
    ]
    write_atomically(page, "\n".join(sections))
    return Reproduction(tables, [page, *pictures, *sheets], seed)
