"""What `waveplace benchmark` says of its timings."""

from waveplace._base.plain import Document
from waveplace._report import Figure, Report, Row, Table


def timing_report(found: Document) -> Report:
    facts = {
        "Network": f"{found['network'] or 'unnamed'}, {found['nodes']:,} nodes",
        "Problem": f"{found['wavelengths']} wavelengths, peak load {found['peak_load']:.4g}",
        "Vector instructions": found["simd"],
        "Values": f"{'the same' if found['agree'] else 'DIFFERENT'}: Γ differs by at most "
        f"{found['largest_difference']:.1e} of itself in {found['checked']} placements, and "
        f"{found['differing_calls']:,} of {found['checked_calls']:,} calls are carried differently",
    }
    rows = [
        _row(f"{x['work']} (cut short)" if x["cut_short"] else x["work"], x["placements"], x)
        for x in found["timings"]
    ]
    rows.append(_row("simulation", found["simulation"]["calls"], found["simulation"]))
    gain = {name: _rounded(factor).text for name, factor in found["enumeration_gain"].items()}
    notes = [
        f"Each time is the median of {found['repeats']} runs. The spread sets the slowest run of "
        "one side against the fastest of the other.",
        f"Enumeration's gain is the product of three: {gain['scoring']} from scoring each "
        f"placement in C++, {gain['algorithm']} from an algorithm that shares work between "
        f"placements, and {gain['threads']} from threads.",
        found["extrapolated"],
    ]
    return Report(facts, [Table("Speed", rows), *notes])


def _row(work: str, count: int, timing: Document) -> Row:
    least, most = (_rounded(timing[name]).text for name in ("least_speedup", "most_speedup"))
    return {
        "Work": work,
        "K": timing["k"],
        "Threads": timing.get("threads", 1),
        "Placements or calls": Figure(count, f"{count:,}"),
        "Core, s": _rounded(timing["seconds"]),
        "Reference, s": _rounded(timing["reference_seconds"]),
        "Times faster": _rounded(timing["speedup"]),
        "Spread": f"{least} to {most}",
    }


def _rounded(value: float) -> Figure:
    return Figure(value, f"{value:.3g}" if value < 100 else f"{float(f'{value:.3g}'):,.0f}")
