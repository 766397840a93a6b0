"""Usage: compare.py OURS.csv REFERENCE.csv TOLERANCE

Fails if a column of the first table departs from the second by more than that share of its peak.
"""

import csv
import math
import sys


def columns_of(name: str) -> dict[str, list[float]]:
    with open(name) as file:
        return {head: [float(cell) for cell in cells] for head, *cells in zip(*csv.reader(file))}


def departure(ours: list[float], theirs: list[float]) -> float:
    """A NaN or a missing row counts as infinite."""
    if len(ours) != len(theirs) or not all(map(math.isfinite, ours + theirs)):
        return math.inf
    return max(abs(a - b) for a, b in zip(ours, theirs)) / (max(abs(b) for b in theirs) or 1.0)


table, reference = columns_of(sys.argv[1]), columns_of(sys.argv[2])
if departure(table["time"], reference.pop("time")) > 1e-9:
    sys.exit("the tables have different times")
errors = {name: departure(table.get(name, []), values) for name, values in reference.items()}
for name, error in errors.items():
    print(f"{name} is off by {error:.1e} of its peak")
sys.exit(max(errors.values()) > float(sys.argv[3]))
