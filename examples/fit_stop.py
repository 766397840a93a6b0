"""Fits a stop's gap and stiffness to amplitudes that were measured at several frequencies."""

from collections.abc import Sequence

import kickbeam
import numpy as np
from scipy.optimize import least_squares  # type: ignore[import]

MODEL = kickbeam.Model({
    "matrices": {"mass": [[1.0]], "stiffness": [[1.0]], "damping": [[0.2]]},
    "stop": [{"name": "wall", "at": 1, "side": "both", "gap": 1.0, "stiffness": 1.0}],
    "force": [{"at": 1, "amplitude": 0.5}],
    "forcing": {"frequency": 1.0},
})
FREQUENCIES = np.linspace(0.7, 1.15, 10)
TRUE = (0.8, 3.0)
NOISE = 0.002


def amplitudes(stop: Sequence[float]) -> list[float]:
    found = []
    for frequency in FREQUENCIES:
        numbers = {"wall.gap": stop[0], "wall.stiffness": stop[1], "forcing.frequency": frequency}
        motion = MODEL.simulate(set=numbers)
        found.append((motion.greatest_deflection - motion.least_deflection) / 2)
    return found


# Put your own measurements here. These are simulated, with noise.
measured = amplitudes(TRUE) + np.random.default_rng(1).normal(0, NOISE, len(FREQUENCIES))

fit = least_squares(
    lambda stop: (amplitudes(stop) - measured) / NOISE, x0=[0.5, 1.0], bounds=(0.01, np.inf)
)
errors = np.sqrt(np.diag(np.linalg.inv(fit.jac.T @ fit.jac)))
for name, value, error, true in zip(("gap", "stiffness"), fit.x, errors, TRUE):
    print(f"{name:<10}{value:.4f} ± {error:.4f} (true: {true})")
