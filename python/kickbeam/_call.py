"""From keywords to the options of a command, and from its answer to a Result."""

from __future__ import annotations

import copy
import os
import warnings
import weakref
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from . import _core
from ._inputs import Inputs, as_bytes, as_text, is_path, named, real_array
from ._result import ReducedModel, Result, State

_OF_A_MODEL = "set model modes elements degree mesh rom integrator dt".split()
_OF_A_RUN = "set accuracy out mat threads".split()
_ARRAYS = ("displacement", "velocity", "force", "positions", "times")

Kind = TypeVar("Kind", bound=Result)


class KickbeamWarning(UserWarning):
    """What the program would print as a warning."""


def _listed(given: Any) -> list[str]:
    if isinstance(given, Mapping):
        return [f"{key}={as_text(value, key)}" for key, value in given.items()]
    return [given] if isinstance(given, str) else list(given or ())


def _values(name: str, value: Any, inputs: Inputs) -> Iterator[object]:
    if isinstance(value, (bool, np.bool_)):
        yield from [True] if value else []
    elif name in ("set", "only"):
        yield from (as_bytes(each, name) for each in _listed(value))
    elif isinstance(value, State):
        yield _core.State(value.json())
    elif name == "rom" and isinstance(value, ReducedModel):
        yield inputs.file(name, ".json", lambda out: out.write(value.rom_json()))
    elif name in ("x", "y", "vary") and not isinstance(value, str):
        yield as_bytes(f"{value[0]}=" + ":".join(as_text(each, name) for each in value[1:]), name)
    elif name in _ARRAYS and not np.isscalar(value):
        yield as_bytes(inputs.array(name, value), name)
    elif name in ("levels", "frequencies") and np.ndim(value) > 0:
        yield real_array(value, name).ravel().tolist()
    else:
        yield as_bytes(value, name)


def _keywords(options: Mapping[str, Any], inputs: Inputs) -> list[tuple[str, object]]:
    return [("--" + name.replace("_", "-"), each) for name, value in options.items()
            if value is not None and value is not False for each in _values(name, value, inputs)]


def _require_known(caller: str, options: Mapping[str, Any], known: list[str]) -> None:
    for name in options:
        if name not in known:
            advice = ("Give it to Model()" if name in _OF_A_MODEL
                      else "Give it to a method" if name in _OF_A_RUN
                      else f"A number of the case is changed with set={{{name!r}: ...}}")
            raise TypeError(f"{caller}() has no keyword {name!r}. {advice}")


@contextmanager
def _naming(*all_inputs: Inputs) -> Iterator[None]:
    try:
        yield
    except (ValueError, RuntimeError) as error:
        names = {path: name for inputs in all_inputs for path, name in inputs.names.items()}
        raise type(error)(named(str(error), names)) from None


class Subject:
    """A case that has been read, with its options and the files in memory that it needs."""

    def __init__(self, case: Any, options: dict[str, Any]) -> None:
        if isinstance(options.get("model"), ReducedModel):
            options["rom"] = options.pop("model")
        options["set"] = _listed(options.get("set"))
        if isinstance(case, ReducedModel):
            options.update(rom=case, set=case.settings + options["set"])
            case = case.case
        self._case, self._options = case, options
        self._inputs = Inputs()
        weakref.finalize(self, self._inputs.close)
        with _naming(self._inputs):
            self._core = _core.Model(self._inputs.case(case), _keywords(options, self._inputs))


def lasting(case: Any) -> Any:
    """A copy that neither its owner nor another working directory can change."""
    if is_path(case):
        return os.path.abspath(case)
    return copy.deepcopy(dict(case)) if isinstance(case, Mapping) else case


def hold(model: Subject, case: Any, options: dict[str, Any]) -> None:
    _require_known("Model", options, _OF_A_MODEL)
    files = {name: lasting(options[name]) for name in ("mesh", "rom") if name in options}
    Subject.__init__(model, lasting(case), {**options, **files})


def call(
    kind: type[Kind], command: str, case: Any, own: dict[str, Any], common: dict[str, Any]
) -> Kind:
    _require_known(command, common, _OF_A_RUN + ([] if isinstance(case, Subject) else _OF_A_MODEL))
    options = {**own, **common}
    out = options.get("out")
    for name in ("vtk", "mat", "resume"):
        if options.get(name) and out is None:
            raise ValueError(f"{name}=True needs a folder: give out=")
    options["no_accuracy"] = options.pop("accuracy", None) not in (None, True)
    model = case
    if not isinstance(case, Subject):
        chosen = {name: options.pop(name) for name in _OF_A_MODEL if name in options}
        model = Subject(case, {**chosen, "out": out, "threads": options.get("threads")})
    settings = options["set"] = _listed(options.get("set"))
    if command == "verify" and out is not None:
        # A report names the files that it was made from, so those must last.
        options["set"] = model._inputs.keep_matrices(os.path.join(out, "inputs")) + settings

    with Inputs() as inputs, _naming(model._inputs, inputs):
        answer = model._core.run(command, _keywords(options, inputs))
    result = kind(answer, {**model._inputs.names, **inputs.names})
    if model is not case:
        result._detach()
    if isinstance(result, ReducedModel):
        result.case, result.settings = lasting(model._case), model._options["set"] + settings
    for warning in result.warnings:
        warnings.warn(warning, KickbeamWarning, stacklevel=3)
    return result
