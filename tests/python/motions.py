"""The motion of a case with matrices by SciPy's DOP853, from event to event."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar

NODES, WEIGHTS = np.polynomial.legendre.leggauss(8)
PULSES = {
    "half_sine": lambda share: np.sin(np.pi * share),
    "haversine": lambda share: np.sin(np.pi * share) ** 2,
    "triangle": lambda share: 1 - abs(2 * share - 1),
    "sawtooth": lambda share: share,
    "rectangle": lambda share: 1 + 0 * share,
}


def _sweep(signal, time):
    """The angle and its first two derivatives."""
    first, last = 2 * np.pi * signal["from_hz"], 2 * np.pi * signal["to_hz"]
    during = np.clip(time, 0, signal["duration"])
    if signal.get("logarithmic"):
        growth = np.log(last / first) / signal["duration"]
        rate = first * np.exp(growth * during)
        angle, change = (rate - first) / growth, growth * rate
    else:
        change = (last - first) / signal["duration"]
        rate = first + change * during
        angle = (first + rate) / 2 * during
    return angle + last * (time - during), rate, change * (time < signal["duration"])


def _undelayed(signal, phase, turns, end):
    """A signal as a function, and the times of its corners."""
    shape = signal.get("shape")
    if shape == "step":
        return lambda time: 1 + 0 * time, [0]
    if shape == "sweep":
        def swept(time):
            angle, rate, change = _sweep(signal, time)
            sine, cosine = np.sin(angle + phase), np.cos(angle + phase)
            return rate**2 * sine - change * cosine if turns else sine
        return swept, [0, signal["duration"]]
    if shape:
        length = signal["duration"]
        return lambda time: PULSES[shape](time / length) * (time < length), [0, length / 2, length]
    values = np.array(signal["values"], float)
    times = np.array(signal.get("times", signal.get("step", 0) * np.arange(len(values))), float)
    if not signal.get("repeat"):
        return lambda time: np.interp(time, times, values, 0, 0), times
    first, period = times[0], times[-1] - times[0]
    return (lambda time: np.interp(first + (time - first) % period, times, values) * (time > first),
            np.add.outer(np.arange(0, end, period), times[:-1]).ravel())


def time_law(case, load, end):
    """What multiplies the amplitude or the moment of a load, and the times of its corners."""
    phase, turns = np.radians(load.get("phase_degrees", 0)), "moment" in load
    if "signal" not in load:
        rate = load.get("harmonic", 1) * case.get("forcing", {}).get("frequency", 0)
        return lambda time: (rate**2 if turns else 1) * np.sin(rate * time + phase), []
    signal, = (each for each in case["signal"] if each["name"] == load["signal"])
    own, corners = _undelayed(signal, phase, turns, end)
    delay, scale = signal.get("delay", 0), signal.get("scale", 1)
    return lambda time: scale * own(time - delay) * (time > delay), delay + np.array(corners)


class Motion:
    """Has `contacts` and `probes` as the program's result does, and the `final` state."""

    def __init__(self, case, duration, start=None, max_step=np.inf):
        matrices = case["matrices"]
        self.case, self.duration, self.size = case, duration, len(matrices["mass"])
        mass = np.array(matrices["mass"], float)
        self.inverse = np.linalg.inv(mass)
        self.linear = np.hstack([matrices["stiffness"], matrices.get("damping", 0 * mass)])
        self.loads, corners = [], [0, duration]
        for kind in ("force", "base", "unbalance"):
            for load in case.get(kind, []):
                law, own = time_law(case, load, duration)
                shape = -mass.sum(1) if kind == "base" else self._row(load)
                amplitude = load.get("amplitude", load.get("moment", 0))
                self.loads.append((kind, shape[:, None], load.get("constant", 0), amplitude, law))
                corners.extend(own)
        self.laws = [(each, self._row(each)) for kind in ("stop", "friction")
                     for each in case.get(kind, [])]
        self.beginnings = {law["name"]: [] for law, _ in self.laws}
        self.pieces = []
        self.final = np.zeros(2 * self.size) if start is None else np.array(start, float)
        # A stop is open (0), touching (±1) or parting (±2), and a slider stuck (0) or slipping.
        self.states = [(0, 0.0)] * len(self.laws)
        corners = np.unique(np.clip(corners, 0, duration))
        for span in zip(corners, corners[1:]):
            time = span[0]
            while time < span[1] - 1e-12:
                time = self._advance(time, span, max_step)

    def _row(self, entry):
        if "at" not in entry:
            return np.array(entry.get("vector", entry.get("row")), float)
        rows = np.arange(1, self.size + 1)
        return 1.0 * (rows == entry["at"]) - (rows == entry.get("against"))

    def _force(self, index, states, motion):
        (law, row), (state, anchor) = self.laws[index], states[index]
        position, speed = row @ motion[:self.size], row @ motion[self.size:]
        if "limit" in law:
            stuck = law["stiffness"] * (position - anchor)
            return state * law["limit"] + 0 * speed if state else stuck
        return (abs(state) == 1) * (
            law["stiffness"] * (position - state * law["gap"]) + law.get("damping", 0) * speed)

    def _accelerations(self, time, motion, span, states):
        """Relative to the base, and that of the base."""
        time = np.clip(time, span[0] + 1e-13, span[1] - 1e-13)
        force, base = -self.linear @ motion, 0
        for kind, shape, constant, amplitude, law in self.loads:
            value = constant + amplitude * law(time)
            force += shape * value
            base = base + (kind == "base") * value
        for index, (_, row) in enumerate(self.laws):
            force -= row[:, None] * self._force(index, states, motion)
        return self.inverse @ force, base

    def _guards(self, index):
        """Each is (a, b, c, the next state), and rises through a x + b ẋ = c."""
        (law, _), (state, anchor) = self.laws[index], self.states[index]
        if "limit" in law:
            reach = law["limit"] / law["stiffness"]
            return [(0, -state, 0, 0)] if state else [
                (side, 0, side * anchor + reach, side) for side in (1, -1)]
        side, gap, lead = np.sign(state), law["gap"], law.get("damping", 0) / law["stiffness"]
        if abs(state) == 1:
            return [(-side, -side * lead, -gap, 2 * side if lead else 0)]
        if state:
            return [(-side, 0, -gap, 0), (side, side * lead, gap, side)]
        sides = {"above": [1], "below": [-1], "both": [1, -1]}[law.get("side", "above")]
        return [(side, 0, gap, side) for side in sides]

    def _advance(self, time, span, max_step):
        states, events, outcomes = list(self.states), [], []
        for index, (_, row) in enumerate(self.laws):
            for a, b, level, state in self._guards(index):
                def event(_, motion, weights=np.concatenate([a * row, b * row]), level=level):
                    return weights @ motion - level or -1e-300
                event.terminal, event.direction = True, 1
                events.append(event)
                outcomes.append((index, state))

        def rates(time, motion):
            second, _ = self._accelerations(time, motion[:, None], span, states)
            return np.concatenate([motion[self.size:], second[:, 0]])

        # SciPy sees a guard only at the ends of its steps, and a stop parts but briefly.
        if any(abs(state) == 2 for state, _ in states):
            max_step = 2e-3
        path = solve_ivp(rates, (time, span[1]), self.final, "DOP853", rtol=1e-12, atol=1e-14,
                         events=events or None, dense_output=True, max_step=max_step,
                         first_step=min(span[1] - time, 1e-3 if self.laws else 0.05))
        self.pieces.append((path, span, states))
        self.final = path.y[:, -1]
        for (index, state), times in zip(outcomes, path.t_events or []):
            if len(times):
                law, row = self.laws[index]
                stretch = self._force(index, states, self.final) / law["stiffness"]
                self.states[index] = (state, row @ self.final[:self.size] - stretch)
                if abs(state) == 1:
                    self.beginnings[law["name"]].append(times[0])
        return path.t[-1]

    def _probe(self, probe, piece, times):
        motion, row = piece[0].sol(times), self._row(probe)
        if probe.get("quantity") == "acceleration":
            return row @ sum(self._accelerations(times, motion, *piece[1:]))
        return row @ (motion[self.size:] if probe.get("quantity") else motion[:self.size])

    def history(self, probe, times):
        ends = [piece[0].t[-1] for piece in self.pieces[:-1]]
        return np.array([self._probe(probe, self.pieces[index], np.array([time]))[0]
                         for index, time in zip(np.searchsorted(ends, times), times)])

    def _statistics(self, value):
        sampled, square = [], 0
        for piece in self.pieces:
            steps = piece[0].t
            halves = np.diff(steps)[:, None] / 2
            times = np.r_[steps[0], (steps[:-1, None] + halves * (NODES + 1)).ravel(), steps[-1]]
            values = value(piece, times)
            square += (halves * WEIGHTS).ravel() @ values[1:-1] ** 2
            sampled.append((piece, times, values))

        def peak(sign):
            found = []
            for piece, times, values in sorted(sampled, key=lambda each: min(-sign * each[2]))[:3]:
                best = np.argmax(sign * values)
                fit = minimize_scalar(
                    lambda time: -sign * value(piece, np.array([time]))[0], method="bounded",
                    bounds=(times[max(best - 1, 0)], times[min(best + 1, len(times) - 1)]),
                    options={"xatol": 1e-9})
                found += [(sign * values[best], times[best]), (-fit.fun, fit.x)]
            return max(found)

        low, high = peak(-1), peak(1)
        return {"least": -low[0], "greatest": high[0], "time_of_peak": max(low, high)[1],
                "rms": np.sqrt(square / self.duration), "final": sampled[-1][2][-1]}

    @property
    def probes(self):
        return {probe["name"]: self._statistics(lambda *at: self._probe(probe, *at))
                for probe in self.case.get("probe", [])}

    def _contact(self, index):
        law, row = self.laws[index]
        forces = self._statistics(
            lambda piece, times: self._force(index, piece[2], piece[0].sol(times)))
        active = [path for path, _, states in self.pieces if abs(states[index][0]) == 1]
        contact = {"count": len(self.beginnings[law["name"]]),
                   "peak_force": max(forces["greatest"], -forces["least"])}
        if "limit" in law:
            slid = sum(abs(row @ (path.y[:self.size, -1] - path.y[:self.size, 0]))
                       for path in active)
            work = law["limit"] * slid
            return {**contact, "dissipated": work,
                    "work_rate": work / law.get("coefficient", 1) / self.duration}
        # The work done on the stop, less what its spring holds at the end.
        work = -self._force(index, self.states, self.final * np.repeat([1, 0], self.size)) ** 2 / (
            2 * law["stiffness"])
        for path, _, states in self.pieces:
            halves = np.diff(path.t)[:, None] / 2
            motion = path.sol((path.t[:-1, None] + halves * (NODES + 1)).ravel())
            work += (halves * WEIGHTS).ravel() @ (
                self._force(index, states, motion) * (row @ motion[self.size:]))
        return {**contact, "dissipated": work,
                "time_in_contact": sum(path.t[-1] - path.t[0] for path in active)}

    @property
    def contacts(self):
        return {law["name"]: self._contact(index) for index, (law, _) in enumerate(self.laws)}


def differences(result, motion):
    """Of the probes as shares of their peaks, and of the contacts as shares of 1 or themselves."""
    found = {}
    for name, right in motion.probes.items():
        peak = max(right["greatest"], -right["least"]) or 1
        for key in ("least", "greatest", "rms", "final"):
            found[name, key] = abs(result.probes[name][key] - right[key]) / peak
    for name, right in motion.contacts.items():
        for key, value in right.items():
            found[name, key] = abs(result.contacts[name][key] - value) / max(abs(value), 1)
    return found


def assert_follows(result, motion, share=1e-8):
    """SciPy's steps err by 1e-12 each, and its interpolation and hard contacts magnify that."""
    wrong = {key: off for key, off in differences(result, motion).items() if not off <= share}
    assert not wrong, wrong


def all_quantities(at):
    return [{"name": name, "at": at, "quantity": name}
            for name in ("velocity", "acceleration")] + [{"name": "displacement", "at": at}]


def pair(**tables):
    """Two masses whose damping couples their modes, with probes on the first."""
    return {"matrices": {"mass": [[1.0, 0.1], [0.1, 2.0]], "stiffness": [[5.0, -2.0], [-2.0, 3.0]],
                         "damping": [[0.3, 0.0], [0.0, 0.05]]},
            "probe": all_quantities(1), **tables}


def quake(count=31, step=0.2, seed=1):
    """A record that is made up."""
    return {"name": "s", "step": step, "values": np.random.default_rng(seed).normal(size=count)}


WALL = {"name": "wall", "at": 1, "gap": 0.1, "stiffness": 40.0, "damping": 0.5}
