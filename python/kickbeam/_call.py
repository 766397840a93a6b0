"""From keywords to a command line, and from its outcome to a Result."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

import numpy as np

from . import _core
from ._inputs import Inputs, as_text, is_path
from ._result import ReducedModel, Result

_COMMON = "set model modes elements degree mesh rom integrator dt out mat threads".split()
_ARRAYS = ("displacement", "velocity", "force", "positions", "times")

Kind = TypeVar("Kind", bound=Result)


class KickbeamWarning(UserWarning):
    """What the program would print as a warning."""


def _plain(value: Any, name: str) -> str:
    return str(os.fspath(value)) if is_path(value) else as_text(value, name)


def listed_settings(given: Any) -> list[str]:
    if isinstance(given, Mapping):
        return [f"{key}={_plain(value, key)}" for key, value in given.items()]
    return [given] if isinstance(given, str) else list(given or ())


def _flags(name: str, value: Any, inputs: Inputs) -> Iterator[str]:
    flag = "--" + name.replace("_", "-")
    if isinstance(value, (bool, np.bool_)):
        yield from [flag] if value else []
    elif name in ("set", "only"):
        yield from (f"{flag}={each}" for each in listed_settings(value))
    elif name == "rom" and isinstance(value, ReducedModel):
        yield f"{flag}={inputs.file(name, '.json', lambda out: out.write(value.rom_json()))}"
    elif name in ("x", "y") and not isinstance(value, str):
        yield f"{flag}={value[0]}=" + ":".join(_plain(each, name) for each in value[1:])
    elif name in _ARRAYS and not np.isscalar(value):
        yield f"{flag}={inputs.array(name, value)}"
    elif name in ("levels", "frequencies") and np.ndim(value) > 0:
        yield f"{flag}=" + ",".join(_plain(each, name) for each in value)
    else:
        yield f"{flag}={_plain(value, name)}"


def call(
    kind: type[Kind], command: str, case: Any, own: dict[str, Any], common: dict[str, Any]
) -> Kind:
    for name in common:
        if name not in _COMMON:
            raise TypeError(
                f"{command}() has no keyword {name!r}. A number of the case is changed with "
                f"set={{{name!r}: ...}}"
            )
    options = {**own, **common}
    if isinstance(options.get("model"), ReducedModel):
        options["rom"] = options.pop("model")
    if isinstance(case, ReducedModel):
        options.update(rom=case, set=case.settings + listed_settings(options.get("set")))
        case = case.case
    out = options.get("out")
    for name in ("vtk", "mat", "resume"):
        if options.get(name) and out is None:
            raise ValueError(f"{name}=True needs a folder: give out=")

    # A report names the files that it was made from, so those must last.
    kept = os.path.join(out, "inputs") if command == "verify" and out is not None else None
    with Inputs(kept) as inputs:
        words = [command]
        for name, value in options.items():
            if value is not None:
                words += _flags(name, value, inputs)
        if case is not None:
            words += ["--", inputs.case(case)]
        if any("\0" in word for word in words):
            raise ValueError("an argument holds a null character")
        try:
            keys, text, tables, files, figure = _core.run([os.fsencode(word) for word in words])
        except (ValueError, RuntimeError) as error:
            raise type(error)(inputs.named(str(error))) from None

    if "report.html" in files:
        files["report.html"] = inputs.named(files["report.html"].decode()).encode()
    shown = inputs.named(text.decode(errors="replace"))
    result = kind(json.loads(inputs.named(keys)), shown, tables, files, figure)
    for warning in result.warnings:
        warnings.warn(warning, KickbeamWarning, stacklevel=3)
    return result
