"""The study of Bhattacharyya and Cusumano (2025): a model from one cycle has the route to chaos."""

import warnings

import kickbeam

cycle = kickbeam.simulate(snapshots=True)
print(f"The limit cycle has the period {cycle.cycle_time:.8f}.")

model = kickbeam.reduce(
    displacement=cycle.displacement["values"],
    velocity=cycle.velocity["values"],
    positions=cycle.positions,
    times=cycle.displacement.t,
)
print(f"{model.dimension} shapes by energy closure, and {model.variance_dimension} by variance.")
print(f"Their error is {model.displacement_error:.1e} in the displacement.\n")

for name, rom in ("full", None), ("reduced", model):
    diagram = kickbeam.sweep(rom=rom, start=12.45, stop=12.95, step=1e-3)
    print(f"The {name} model's diagram: {diagram.regimes}")

# They say that chaos holds more periodic windows than any search finds.
warnings.simplefilter("ignore", kickbeam.KickbeamWarning)
full = kickbeam.orbits(start=12.62, stop=12.95, max_period=2).bifurcations
reduced = kickbeam.orbits(model, start=12.62, stop=12.95, max_period=2).bifurcations
print(f"\n{'bifurcation':<20}{'full':>12}{'reduced':>12}")
distances = []
for point in full:
    like = [other.value for other in reduced if other.kind == point.kind]
    nearest = min(like, key=lambda value: float(abs(value - point.value)))
    distances.append(abs(nearest - point.value))
    print(f"{point.kind:<20}{point.value:>12.6f}{nearest:>12.6f}")
print(f"The largest difference in the kick is {max(distances):.1e}")
