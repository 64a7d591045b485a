"""Design three years in turn. Each builds on the last, and pays only for what is new."""

from pathlib import Path

import waveplace as wp

here = Path(__file__).parent
network = wp.load("sndlib/nobel-eu")

design = None
for year in (2027, 2028, 2029):
    design = wp.design(
        network,
        320,
        here / "growth.csv",
        year=year,
        modes=here / "modes.csv",
        site_cost=200,
        installed=design,
        time_limit=2,
    )
    print(f"{year}: {len(design.services)} services, cost {design.cost:,g}")

print()
print(design)
