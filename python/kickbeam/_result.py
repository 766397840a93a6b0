"""What the functions return."""

from __future__ import annotations

import base64
import html
import json
import os
from typing import Any

import numpy as np

from . import _core
from ._inputs import named

# These are lists of numbers even when they are empty.
_NUMBER_LISTS = ("free", "sprung", "section_positions", "section_velocities")


class Record(dict[str, Any]):
    """A JSON object, whose keys are attributes too."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"there is no {name!r}, but {', '.join(self)}") from None

    def __dir__(self) -> list[str]:
        return list(self)


def _converted(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        return Record({name: _converted(item, name) for name, item in value.items()})
    if not isinstance(value, list):
        return value
    if all(type(item) in (int, float, type(None)) for item in value):
        if value or key in _NUMBER_LISTS:
            return np.array(value, dtype=float)
    return [_converted(item) for item in value]


def _table(columns: list[Any]) -> np.ndarray[Any, Any]:
    fields = {}
    for raw_name, data, shape, texts in columns:
        name = raw_name.decode(errors="replace")
        values = np.array(texts) if texts else np.frombuffer(data).reshape(shape, order="F")
        fields[name] = values if texts or name in ("", "values") else values[:, 0]
    if "" in fields:
        return fields[""].copy()
    types = [(name, values.dtype, values.shape[1:]) for name, values in fields.items()]
    table: np.ndarray[Any, Any] = np.recarray(len(next(iter(fields.values()))), dtype=types)
    for name, values in fields.items():
        table[name] = values
    return table


class State:
    """Where a simulation has ended. `simulate` goes on from it if it is given as `start=`.

    Its attributes are the keys of state.json, such as `time` and `attachments`.
    """

    def __init__(self, text: bytes) -> None:
        self._text = text

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(_converted(json.loads(self._text)), name)

    def __repr__(self) -> str:
        return f"State at t = {self.time:.10g}"

    def json(self) -> bytes:
        """The content of state.json."""
        return self._text

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a file for `start=` or `--continue`."""
        with open(path, "wb") as file:
            file.write(self._text)


class Result:
    """The answer of one command.

    Its attributes are the keys of the command's JSON, with lists of numbers as arrays. `tables`
    has each CSV file as a record array and each matrix as a plain one, under the file's name;
    these are attributes too, unless a key has that name. `str()` gives what the command prints.
    That of `simulate` also has its `state`.
    """

    # What tables, files and the figure are made from when they are first asked for.
    _answer: _core.Result | None = None
    _figure: _core.Figure | None = None

    def __init__(self, answer: _core.Result, names: dict[str, str]) -> None:
        self._answer = answer
        self._names = names
        self._keys: dict[str, Any] = json.loads(named(answer.json(), names))
        self._text = named(answer.text().decode(errors="replace"), names)
        self._values: dict[str, Any] = {}
        self._files: dict[str, bytes] = {}

    @property
    def tables(self) -> Record:
        # Not a cached_property, whose lock a forked child would find taken.
        answer = self._answer
        if "tables" not in vars(self) and answer is not None:
            made = Record({name: _table(each) for name, each in answer.tables().items()})
            if "positions" in made:
                made["positions"] = made["positions"].ravel()
            vars(self)["tables"] = made
        tables: Record = vars(self)["tables"]
        return tables

    @property
    def state(self) -> State:
        if not self._file("state.json"):
            raise AttributeError("state")
        return State(self._file("state.json"))

    def _file(self, name: str) -> bytes:
        answer = self._answer
        if name not in self._files and answer is not None:
            self._files[name] = named(answer.file(name).decode(), self._names).encode()
        return self._files.get(name, b"")

    def _detach(self) -> None:
        """Makes all of those, so that the result no longer keeps its model in memory."""
        for name in ("report.html", "rom.json", "state.json"):
            self._file(name)
        vars(self).update(tables=self.tables, _figure=self._drawing(), _answer=None)

    def _drawing(self) -> _core.Figure | None:
        answer = self._answer
        return self._figure if answer is None else answer.figure()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "tables":
            raise AttributeError(name)
        if name not in self:
            raise AttributeError(f"there is no {name!r}, but {', '.join(dir(self))}")
        return self[name]

    def __getitem__(self, name: str) -> Any:
        if name not in self._keys:
            return self.tables[name]
        # A loop of short runs asks for few of the keys, and converting all would weigh on it.
        if name not in self._values:
            self._values[name] = _converted(self._keys[name], name)
        return self._values[name]

    def __contains__(self, name: str) -> bool:
        return name in self._keys or name in self.tables

    def __dir__(self) -> list[str]:
        state = ["state"] if self._file("state.json") else []
        return [*self._keys, *self.tables, *state, "tables", "keys", "png"]

    def __getstate__(self) -> dict[str, Any]:
        self._detach()
        return {**self.__dict__, "_figure": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"_values": {}, **state})

    def __repr__(self) -> str:
        return self._text.strip()

    def keys(self) -> list[str]:
        """Those of the JSON."""
        return list(self._keys)

    def png(self) -> bytes:
        """The figure, as gnuplot draws it. Raises RuntimeError if there is none."""
        if (figure := self._drawing()) is None:
            raise RuntimeError("this result has no figure")
        return figure.png()

    def _repr_html_(self) -> str:
        if page := html.escape(self._file("report.html").decode()):
            return f'<iframe sandbox srcdoc="{page}" style="width:100%;height:40em"></iframe>'
        text = "\n".join([repr(self), *(f"warning: {line}" for line in self._keys["warnings"])])
        shown = f"<pre>{html.escape(text)}</pre>"
        try:
            image = base64.b64encode(self.png()).decode()
        except RuntimeError as problem:
            return f"{shown}<p>No figure: {html.escape(str(problem))}</p>"
        return (
            f'{shown}<img alt="The figure of this result" style="width:720px;max-width:100%" '
            f'src="data:image/png;base64,{image}">'
        )


class ReducedModel(Result):
    """The result of `reduce`. The other functions take it as `rom=`, or in the place of the case
    that it was trained on."""

    case: Any = None
    settings: list[str] = []

    def rom_json(self) -> bytes:
        """The content of rom.json."""
        return self._file("rom.json")
