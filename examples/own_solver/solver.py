"""Stands for your own solver. It follows mount.toml by central differences, in the step given."""

import math
import sys

MASS, DAMPING, STIFFNESS, GAP, SNUBBER = 2.0, 10.0, 8.0e3, 0.005, 4.0e5
DURATION, RATE = 0.1, 1000

step = float(sys.argv[1])
before = now = 0.0
with open("ours.csv", "w") as table:
    print("time,travel", file=table)
    for count in range(round(DURATION / step) + 1):
        time = count * step
        if count % round(1 / (RATE * step)) == 0:
            print(f"{time},{now}", file=table)
        base = 196.2 * math.sin(math.pi * time / 0.011) if time < 0.011 else 0.0
        contact = SNUBBER * math.copysign(max(abs(now) - GAP, 0.0), now)
        force = -MASS * base - STIFFNESS * now - contact
        drag = DAMPING * step / (2 * MASS)
        before, now = now, (2 * now - (1 - drag) * before + step**2 * force / MASS) / (1 + drag)
