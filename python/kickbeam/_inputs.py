"""Python's objects as the files and flags that the commands take."""

from __future__ import annotations

import json
import numbers
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from typing import IO, Any, Callable

import numpy as np

from . import _core

# Larger matrices go through a binary file.
_MOST_ROWS_IN_TEXT = 60
_MATRIX_KEYS = ("matrices.mass", "matrices.stiffness", "matrices.damping")
_FILE_KEYS = (*_MATRIX_KEYS, "matrices.dofs", "matrices.geometry", "beam.mesh")


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def real_array(value: Any, name: str) -> np.ndarray[Any, Any]:
    try:
        # A masked entry is missing, whatever lies under the mask.
        is_masked = isinstance(value, np.ma.MaskedArray)
        array = np.asarray(value.astype(float).filled(np.nan) if is_masked else value)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}") from None
    if array.dtype.kind not in "fiu":
        raise ValueError(f"{name} must hold real numbers, but its type is {array.dtype}")
    return array if array.dtype == np.float32 else array.astype(float, copy=False)


def as_text(value: Any, name: str) -> str:
    """A number, a text or a list of them, in TOML."""
    if is_path(value):
        return json.dumps(os.fspath(value), ensure_ascii=False)
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, (list, tuple, range)):
        return "[" + ", ".join(as_text(item, name) for item in value) + "]"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{name} must be a number, a text or a list, but is {value!r}")
    return str(int(value)) if isinstance(value, numbers.Integral) else repr(float(value))


def _suits_text(key: str, matrix: np.ndarray[Any, Any]) -> bool:
    """Only a file tells the precision of its numbers, and may hold a singular mass."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.size == 0:
        return matrix.shape[:1] <= (_MOST_ROWS_IN_TEXT,)
    if len(matrix) > _MOST_ROWS_IN_TEXT or matrix.dtype == np.float32:
        return False
    if key != "matrices.mass" or not np.isfinite(matrix).all():
        return True
    roots = np.sqrt(np.abs(np.diag(matrix)))
    roots[roots == 0] = 1
    return bool(abs(np.linalg.eigvalsh(matrix / np.outer(roots, roots))[0]) > 1e-12)


class Inputs(ExitStack):
    """The files of one call. They live in memory, unless a folder is to keep them."""

    def __init__(self, folder: str | None = None) -> None:
        super().__init__()
        self._folder = folder
        self._names: dict[str, str] = {}
        self._keys_by_line: list[str] = []

    def file(self, name: str, suffix: str, write: Callable[[IO[bytes]], object]) -> str:
        if self._folder is not None:
            os.makedirs(self._folder, exist_ok=True)
            path = os.path.abspath(os.path.join(self._folder, name + suffix))
            stream = self.enter_context(open(path, "wb"))
        else:
            stream = self.enter_context(open(_core.memory_file(), "wb"))
            path = f"/proc/self/fd/{stream.fileno()}"
            self._names[path] = name
        write(stream)
        stream.flush()
        return path

    def array(self, name: str, value: Any) -> str:
        """The path of a file that is given, or of one that holds the array."""
        if is_path(value):
            return str(os.fspath(value))
        if hasattr(value, "tocsc"):
            from scipy.sparse import save_npz  # type: ignore[import]

            matrix = value.tocsc(copy=True)
            matrix.sum_duplicates()
            matrix.data = real_array(matrix.data + 0, name)
            return self.file(name, ".npz", lambda out: save_npz(out, matrix, compressed=False))
        array = real_array(value, name)
        return self.file(name, ".npy", lambda out: np.save(out, array))

    def case(self, case: Any) -> str:
        if is_path(case):
            return str(os.fspath(case))
        if not isinstance(case, Mapping):
            raise TypeError(f"a case is a path or a dict, not {type(case).__name__}")
        lines = list(self._table_lines(case, (), ""))
        self._keys_by_line = [key for key, _ in lines]
        text = "".join(line + "\n" for _, line in lines)
        return self.file("case", ".toml", lambda out: out.write(text.encode()))

    def named(self, text: str) -> str:
        """The text with the caller's names for the files and for the lines of a dict."""

        def name_of(match: re.Match[str]) -> str:
            name = self._names.get(match[1])
            if name == "case" and match[2]:
                return "case" + self._keys_by_line[int(match[2]) - 1]
            return name or match[0]

        return re.sub(r"(/proc/self/fd/\d+)(?:, line (\d+))?", name_of, text)

    def _table_lines(
        self, table: Mapping[str, Any], path: tuple[str, ...], place: str
    ) -> Iterator[tuple[str, str]]:
        """Each line of TOML, after the subscripts that lead to its value."""
        inner = []
        for key, value in table.items():
            here = f"{place}[{key!r}]"
            header = ".".join(as_text(part, "a key") for part in (*path, key))
            # SciPy's dok_matrix is a dict too.
            if isinstance(value, Mapping) and not hasattr(value, "tocsc"):
                inner.append((value, key, here, f"[{header}]"))
            elif isinstance(value, (list, tuple)) and any(isinstance(v, Mapping) for v in value):
                if not all(isinstance(entry, Mapping) for entry in value):
                    raise ValueError(f"case{here} must be a list of dicts")
                inner += [(v, key, f"{here}[{i}]", f"[[{header}]]") for i, v in enumerate(value)]
            elif value is not None:
                value = self._value(".".join((*path, key)).lower(), value)
                yield here, f"{as_text(key, 'a key')} = {as_text(value, 'case' + here)}"
        for value, key, here, line in inner:
            yield here, line
            yield from self._table_lines(value, (*path, key), here)

    def _value(self, key: str, value: Any) -> Any:
        if key in _FILE_KEYS and is_path(value):
            return os.path.join(os.getcwd(), value)
        if key in _MATRIX_KEYS and not isinstance(value, numbers.Real):
            if hasattr(value, "tocsc"):
                return self.array(key, value)
            array = real_array(value, key)
            return array if _suits_text(key, array) else self.array(key, array)
        return value
