"""A chain of masses that strike each other, by kickbeam and by Siconos.

Each mass hangs on a spring of its own, as in Newton's cradle. The first one starts with a speed.
Both programs are timed from the description of the chain to its last state, and are compared with
the closed form, which is followed here from impact to impact.
"""

import importlib.util
import time

import numpy as np
from scipy.optimize import brentq

import kickbeam

COUNT, GAP, RESTITUTION, DURATION = 10, 0.02, 0.95, 60.0
MASSES = 1 + 0.05 * np.arange(COUNT)
RATES = 1 + 0.03 * np.cos(np.arange(COUNT))
SPEEDS = np.eye(COUNT)[0]


def closed_form():
    """The last positions, and the number of impacts."""
    amplitudes, now, impacts = -1j * SPEEDS / RATES, 0.0, 0
    step = 1e-3

    def gaps(elapsed):
        return GAP + np.diff((amplitudes * np.exp(1j * np.multiply.outer(elapsed, RATES))).real)

    while True:
        grid = np.arange(1, 2001) * step
        closed = np.argwhere(gaps(grid) < 0)
        delay, pair = grid[-1], None
        if len(closed):
            end = grid[closed[0, 0]]
            delay, pair = min(
                (brentq(lambda t: gaps(t)[i], max(end - step, 1e-9), end, xtol=1e-16), i)
                for i in closed[closed[:, 0] == closed[0, 0], 1])
        if now + delay >= DURATION:
            return (amplitudes * np.exp(1j * RATES * (DURATION - now))).real, impacts
        amplitudes, now = amplitudes * np.exp(1j * RATES * delay), now + delay
        if pair is not None:
            both = [pair, pair + 1]
            approach = np.diff(amplitudes.imag[both] * RATES[both])[0]
            impulse = (1 + RESTITUTION) * approach / np.sum(1 / MASSES[both])
            amplitudes[both] += 1j * impulse * np.array([1, -1]) / (MASSES * RATES)[both]
            impacts += 1


def by_kickbeam():
    model = kickbeam.Model(dict(
        matrices=dict(mass=np.diag(MASSES), stiffness=np.diag(MASSES * RATES**2)),
        stop=[dict(at=i, against=i + 1, gap=GAP, restitution=RESTITUTION) for i in range(1, COUNT)],
        start=dict(velocity=1.0), output=dict(at=1)))
    return model.simulate(duration=DURATION, accuracy=False).state.position


def by_siconos(step=None, tolerance=None):
    """With a step it is Moreau and Jean's method, and else LSODAR from event to event."""
    import siconos.kernel as sk

    chain = sk.NonSmoothDynamicalSystem(0.0, DURATION)
    bodies = []
    for mass, rate, speed in zip(MASSES, RATES, SPEEDS):
        bodies.append(sk.LagrangianLinearTIDS([0.0], [speed], np.array([[mass]])))
        bodies[-1].setKPtr(np.array([[mass * rate**2]]))
        chain.insertDynamicalSystem(bodies[-1])
    law = sk.NewtonImpactNSL(RESTITUTION)
    for pair in zip(bodies, bodies[1:]):
        relation = sk.LagrangianLinearTIR(np.array([[-1.0, 1.0]]), np.array([GAP]))
        chain.link(sk.Interaction(law, relation), *pair)
    if step:
        run = sk.TimeStepping(chain, sk.TimeDiscretisation(0.0, step), sk.MoreauJeanOSI(0.5),
                              sk.LCP())
        run.run()
    else:
        method = sk.LsodarOSI()
        run = sk.EventDriven(chain, sk.TimeDiscretisation(0.0, 1.0))
        run.insertIntegrator(method)
        run.insertNonSmoothProblem(sk.LCP(), sk.SICONOS_OSNSP_ED_IMPACT)
        run.insertNonSmoothProblem(sk.LCP(), sk.SICONOS_OSNSP_ED_SMOOTH_ACC)
        run.initialize()
        method.setTol(1, tolerance, tolerance)
        run.run()
    return np.array([body.q()[0] for body in bodies])


def main():
    if importlib.util.find_spec("siconos") is None:
        print("This needs the package python3-siconos.")
        return
    exact, impacts = closed_form()
    print(f"{COUNT} masses, {impacts} impacts. The error is that of the last positions.\n")
    print("| method | error | ms | over kickbeam |\n|---|---|---|---|")
    own = None
    for name, solve, turns in [
        ("kickbeam", by_kickbeam, 20),
        *[(f"Siconos, event-driven at {tolerance:g}", lambda t=tolerance: by_siconos(None, t), 3)
          for tolerance in (1e-8, 1e-10, 1e-12, 1e-14)],
        *[(f"Siconos, steps of {step:g}", lambda h=step: by_siconos(h), 1)
          for step in (1e-3, 1e-4)],
    ]:
        seconds = np.inf
        for _ in range(turns):
            began = time.process_time()
            last = solve()
            seconds = min(seconds, time.process_time() - began)
        own = own or seconds
        error = np.abs(last - exact).max() / np.abs(exact).max()
        print(f"| {name} | {error:.0e} | {1e3 * seconds:.3g} | {seconds / own:.3g} |", flush=True)


if __name__ == "__main__":
    main()
