"""The cities by name, and the weeks that each has already lived."""

from pathlib import Path

from benchmarks.city.auckland import auckland
from benchmarks.city.calls import draw_calls
from benchmarks.city.city import City
from benchmarks.city.files import write_export, write_places, write_roster, write_truth
from benchmarks.city.riverton import riverton
from benchmarks.city.simulation import Outcome, simulate

CITIES = {"auckland": lambda folder: auckland(), "riverton": riverton}
PAST = range(8)


def later(weeks: int) -> range:
    return range(PAST.stop, PAST.stop + weeks)


def unadvised(city: City, weeks: range, seed: int = 0, growth: float = 0) -> Outcome:
    return simulate(city, weeks, draw_calls(city, weeks, seed, growth), seed)


def write_history(folder: Path, city: City) -> Outcome:
    outcome = unadvised(city, PAST)
    write_places(folder, city)
    write_export(folder / "export.csv", city, outcome)
    write_truth(folder / "export_truth.csv", outcome)
    write_roster(folder / "true_units.csv", city)
    return outcome
