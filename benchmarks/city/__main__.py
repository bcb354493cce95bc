"""Write each city's eight weeks of history, and the weeks that follow, with no advice."""

import argparse
import shlex
from pathlib import Path

from benchmarks.city.city import City
from benchmarks.city.files import init_arguments, write_export, write_trace, write_truth
from benchmarks.city.history import CITIES, later, unadvised, write_history
from benchmarks.city.scores import late_share
from benchmarks.city.simulation import Outcome


def describe(name: str, city: City, outcome: Outcome) -> str:
    late = ", ".join(f"{p.name}: {late_share([outcome], p).value:.1%}" for p in city.priorities)
    return (
        f"  {name}: {len(outcome.calls):,} calls; late {late}; per unit and day "
        f"{outcome.relocations_per_day:.1f} relocations, "
        f"{outcome.empty_minutes_per_day:.0f} empty minutes"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.city", description=__doc__)
    parser.add_argument("out", type=Path, help="gets a folder for each city")
    parser.add_argument("--city", choices=CITIES, action="append", help="default: both")
    parser.add_argument("--weeks", type=int, default=8, help="of later calls")
    options = parser.parse_args()
    for name in options.city or CITIES:
        folder = options.out / name
        city = CITIES[name](folder)
        print(shlex.join(["moveup", "init", *init_arguments(folder, city), "--out", name]))
        print(describe("export", city, write_history(folder, city)))
        for stem, growth in (("later", 0), ("grown", 0.2)):
            outcome = unadvised(city, later(options.weeks), growth=growth)
            write_trace(folder / f"{stem}_trace.csv", city, outcome.calls)
            write_export(folder / f"{stem}_export.csv", city, outcome)
            write_truth(folder / f"{stem}_truth.csv", outcome)
            print(describe(stem, city, outcome))
