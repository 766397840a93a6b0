"""Structures with stops, friction and forcing: one function for each command of kickbeam.

A case is a path, a dict shaped like the TOML, a `Model` or the result of `reduce`; without one it
is the paper's. Every function also takes the options of every command as keywords:

    set         A dict of numbers of the case to change, as in {"wall.gap": 0.002}
    model, modes, elements, degree, mesh, integrator, dt, threads
                As the flags of these names
    rom         The result of `reduce`, or the path of a rom.json
    accuracy    False skips the estimate of the error
    out, mat    A folder for the command's files, and whether to add a MATLAB file

Nothing is written without `out`. Bad input raises ValueError, a computation that cannot finish
raises RuntimeError, and warnings are of the class KickbeamWarning.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Callable, Union

# This loads NumPy first, and with it the C++ library of its environment, which may be the newer.
from ._call import KickbeamWarning, Subject, call, hold
from ._core import version
from ._result import Record, ReducedModel, Result, State

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    _Path = Union[str, os.PathLike[str]]
    _Case = Union[_Path, Mapping[str, Any], "Model", ReducedModel, None]
    _Samples = Union[_Path, ArrayLike, None]
    _Axis = Union[str, tuple[str, float, float, int]]

__version__ = version
__all__ = [
    "KickbeamWarning", "Model", "Record", "ReducedModel", "Result", "State",
    "backbone", "map", "modes", "orbits", "random", "reduce", "response", "simulate", "sweep",
    "verify",
]


def modes(case: _Case = None, *, count: int | None = None, **options: Any) -> Result:
    """The `count` lowest natural frequencies, with all stops open and without friction.

    The result has the angular frequencies `free`, and `sprung` with the paper's oscillator.
    """
    return call(Result, "modes", case, {"count": count}, options)


def simulate(
    case: _Case = None,
    *,
    transient: int | None = None,
    returns: int | None = None,
    duration: float | None = None,
    start: State | _Path | None = None,
    vtk: bool = False,
    snapshots: bool = False,
    points: int | None = None,
    rate: float | None = None,
    q: float | None = None,
    **options: Any,
) -> Result:
    """A time history: the steady state, or the motion from the start over the time `duration`.

    A steady state discards `transient` periods and records `returns` periods. Its result has the
    `regime`, the `least_deflection`, the `greatest_deflection` and the `peak_forces`, and the
    tables `tip` and `events`. `snapshots` adds the whole structure's `displacement` and `velocity`,
    at so many `points` and this `rate`, and their `positions`.

    Under loads that do not repeat, the default is a transient that runs past their end. The result
    has the `probes` and the `contacts` by name. The probes' histories are `tables.probes`, at the
    `rate`, and their shock response spectra with the quality factor `q` are `shock_spectrum`.

    `start` is the `state` of an earlier result, or its file, in the place of the case's start.
    """
    own = dict(transient=transient, returns=returns, duration=duration, vtk=vtk,
               snapshots=snapshots, points=points, rate=rate, q=q)
    return call(Result, "simulate", case, {**own, "continue": start}, options)


def random(
    case: _Case = None,
    *,
    duration: float | None = None,
    samples: int | None = None,
    settle: float | None = None,
    resume: bool = False,
    **options: Any,
) -> Result:
    """Statistics under random loads, from so many independent `samples` of this `duration`.

    Each begins after the time `settle`. What is left out is chosen for an RMS that is good to 1 %.
    The result has the `probes` and the `contacts` by name, in which each statistic such as `rms`
    has its standard error `rms_error`. The tables are `density`, `distribution` and `rainflow`.
    `resume` goes on with the samples in `out`.
    """
    own = dict(duration=duration, samples=samples, settle=settle, resume=resume)
    return call(Result, "random", case, own, options)


def response(
    case: _Case = None,
    *,
    start: float,
    stop: float,
    levels: Sequence[float] | None = None,
    max_period: int | None = None,
    vary: _Axis | None = None,
    backbone: bool = False,
    effort: float | None = None,
    **options: Any,
) -> Result:
    """The response curve from the frequency `start` to `stop`, in the case's unit.

    Each of the `levels` is a factor on the varying loads. The result has the `peak`, the
    `bifurcations`, and the table `response` with `value`, `amplitude` and `stable`.

    `vary` is (name, from, to, count), and gives the `peaks` of so many curves and their `optimum`.
    `backbone` adds the table of that name. `effort` is a factor on the budget of work.
    """
    own = {"from": start, "to": stop, "levels": levels, "max_period": max_period, "vary": vary,
           "backbone": backbone, "effort": effort}
    return call(Result, "response", case, own, options)


def backbone(
    case: _Case = None,
    *,
    to: float | None = None,
    stop: float | None = None,
    mode: int | None = None,
    effort: float | None = None,
    **options: Any,
) -> Result:
    """The nonlinear mode that grows out of a linear `mode`, up to the amplitude `to`.

    `stop` is another name for that, as in the other functions. The result has the `first` and the
    `last` motion, and the table `backbone` with `amplitude`, the angular `frequency`,
    `damping_ratio`, `energy` and `stable`.
    """
    if (to is None) == (stop is None):
        raise TypeError("backbone() needs the last amplitude, as either to= or stop=")
    own = {"to": stop if to is None else to, "mode": mode, "effort": effort}
    return call(Result, "backbone", case, own, options)


def sweep(
    case: _Case = None,
    *,
    start: float,
    stop: float,
    step: float | None = None,
    parameter: str | None = None,
    duration: float | None = None,
    **options: Any,
) -> Result:
    """The bifurcation diagram over any number of the case, swept up and down.

    The table `sweep` has a row for each point of the Poincaré section. With a
    `duration`, each value gets one transient instead, and one row with the probes' extremes.
    """
    own = {"from": start, "to": stop, "step": step, "parameter": parameter, "duration": duration}
    return call(Result, "sweep", case, own, options)


def orbits(
    case: _Case = None,
    *,
    start: float,
    stop: float,
    parameter: str | None = None,
    max_period: int | None = None,
    effort: float | None = None,
    **options: Any,
) -> Result:
    """Periodic orbits, stable or not, followed over any number of the case.

    The result has the `bifurcations`, the `branches` and the table `orbits`.
    """
    own = {"from": start, "to": stop, "parameter": parameter, "max_period": max_period,
           "effort": effort}
    return call(Result, "orbits", case, own, options)


def map(case: _Case = None, *, x: _Axis, y: _Axis, resume: bool = False, **options: Any) -> Result:
    """The regime over two numbers or start values. An axis is (name, from, to, count).

    The result has the `regimes` and the table `map`. `resume` completes the map in `out`.
    """
    return call(Result, "map", case, {"x": x, "y": y, "resume": resume}, options)


def reduce(
    case: _Case = None,
    *,
    tolerance: float | None = None,
    dimension: int | None = None,
    frequencies: Sequence[float] | None = None,
    displacement: _Samples = None,
    velocity: _Samples = None,
    force: _Samples = None,
    positions: _Samples = None,
    times: _Samples = None,
    rows: str | None = None,
    duration: float | None = None,
    **options: Any,
) -> ReducedModel:
    """A reduced model of a steady state, a transient or sampled fields, from few POD shapes.

    It keeps enough shapes to miss less than the `tolerance` of the work put in and dissipated.
    It trains on a transient if it has a `duration`, or if the loads do not repeat. Under random
    loads it trains on one sample, and its `trial` compares statistics over others.

    A field is an array in either orientation, or a file. `times` may be the time step, and `rows`
    is "times" or "positions" where the shape leaves that open. The result has the `dimension`, the
    `closure`, the table `shapes`, and the matrices `mass`, `damping` and `stiffness`.
    """
    own = dict(tolerance=tolerance, dimension=dimension, frequencies=frequencies, rows=rows,
               displacement=displacement, velocity=velocity, force=force, positions=positions,
               times=times, duration=duration)
    return call(ReducedModel, "reduce", case, own, options)


def verify(
    case: _Case = None,
    *,
    only: str | Sequence[str] | None = None,
    list: bool = False,
    full: bool = False,
    tolerance: float | None = None,
    baseline: _Path | None = None,
    effort: float | None = None,
    **options: Any,
) -> Result:
    """Runs the checks, or those that match `only`.

    A check that fails raises nothing: the result has `passed`, and the `checks`.
    """
    own = dict(only=only, list=list, full=full, tolerance=tolerance, baseline=baseline,
               effort=effort)
    return call(Result, "verify", case, own, options)


class Model(Subject):
    """A case that is read, factorised and projected once, for any number of commands.

    It takes `set` and the keywords that choose a model. Each function above is also its method,
    with `set`, `accuracy`, `out`, `mat` and `threads`. There, `set` holds for one call, and only
    what it touches is computed again. Threads may share a model.
    """

    def __init__(self, case: _Path | Mapping[str, Any] | ReducedModel | None = None,
                 **options: Any) -> None:
        hold(self, case, options)

    def __getstate__(self) -> tuple[Any, dict[str, Any]]:
        return self._case, self._options

    def __setstate__(self, state: tuple[Any, dict[str, Any]]) -> None:
        hold(self, *state)

    # The model takes the place of the case.
    modes: Callable[..., Result] = modes
    simulate: Callable[..., Result] = simulate
    random: Callable[..., Result] = random
    response: Callable[..., Result] = response
    backbone: Callable[..., Result] = backbone
    sweep: Callable[..., Result] = sweep
    orbits: Callable[..., Result] = orbits
    map: Callable[..., Result] = map
    reduce: Callable[..., ReducedModel] = reduce
    verify: Callable[..., Result] = verify
