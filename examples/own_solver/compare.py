"""Usage: compare.py OURS.csv REFERENCE.csv TOLERANCE

Fails if a column of the first table departs from the second by more than that share of its peak.
"""

import sys

import numpy as np

ours, reference = (np.genfromtxt(name, delimiter=",", names=True) for name in sys.argv[1:3])
if ours.shape != reference.shape or not np.allclose(ours["time"], reference["time"]):
    sys.exit("the tables have different times")
errors = {name: np.abs(ours[name] - reference[name]).max() / np.abs(reference[name]).max()
          for name in reference.dtype.names or () if name != "time"}
for name, error in errors.items():
    print(f"{name} is off by {error:.1e} of its peak")
# A NaN is not below any tolerance, and so fails.
sys.exit(0 if errors and all(error <= float(sys.argv[3]) for error in errors.values()) else 1)
