"""Python's objects as the entries of a case, and as the arrays that its readers take."""

from __future__ import annotations

import json
import numbers
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from typing import IO, Any, Callable

import numpy as np

from . import _core

# Larger matrices go through a binary file.
_MOST_ROWS_IN_TEXT = 60
# An eigenvalue of a mass with a unit diagonal that is below this is the round-off of zero.
_SINGULAR = 1e-12
_MEMORY_FILE = re.compile(r"/proc/self/fd/\d+")
_MATRIX_KEYS = ("matrices.mass", "matrices.stiffness", "matrices.damping")
_FILE_KEYS = (*_MATRIX_KEYS, "matrices.dofs", "matrices.geometry", "beam.mesh", "signal.file",
              "force.vector", "probe.row")
_LONG_LISTS = ("signal.times", "signal.values", "signal.frequencies_hz", "signal.density",
               "force.vector", "probe.row")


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
    """A number, a text or a list of them, as --set takes it."""
    if is_path(value):
        return str(os.fspath(value))
    if isinstance(value, np.ndarray):
        return as_text(value.tolist(), name)
    if isinstance(value, (list, tuple, range)):
        items = (json.dumps(as_text(item, name), ensure_ascii=False) if is_path(item)
                 else as_text(item, name) for item in value)
        return f"[{', '.join(items)}]"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{name} must be a number, a text or a list, but is {value!r}")
    return str(int(value)) if isinstance(value, numbers.Integral) else repr(float(value))


def as_bytes(value: Any, name: str) -> bytes:
    text = as_text(value, name)
    if "\0" in text:
        raise ValueError(f"{name} holds a null character")
    return os.fsencode(text)


def named(text: str, names: Mapping[str, str]) -> str:
    """The text with the caller's names for the files in memory."""
    return _MEMORY_FILE.sub(lambda match: names.get(match[0], match[0]), text) if names else text


def _rows(value: Any, name: str) -> bytes | list[list[bytes]]:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(value, (list, tuple, range)):
        return as_bytes(value, name)
    is_matrix = value and all(isinstance(row, (list, tuple, range, np.ndarray)) for row in value)
    rows: Any = value if is_matrix else [value]
    return [[as_bytes(item, name) for item in row] for row in rows]


def _doubles(value: Any, name: str) -> bytes:
    """A list of any length, which may come as one row or one column, dense or sparse."""
    array = real_array(value.toarray() if hasattr(value, "toarray") else value, name)
    if array.ndim == 0 or array.size != max(array.shape):
        raise ValueError(f"{name} must be one list of numbers, but its shape is {array.shape}")
    return array.astype(float, copy=False).tobytes()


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
    return bool(abs(np.linalg.eigvalsh(matrix / np.outer(roots, roots))[0]) > _SINGULAR)


class Inputs(ExitStack):
    """The arrays of a model or of one call, as files in memory."""

    def __init__(self) -> None:
        super().__init__()
        self.names: dict[str, str] = {}
        self._suffixes: dict[str, str] = {}

    def file(self, name: str, suffix: str, write: Callable[[IO[bytes]], object]) -> str:
        stream = self.enter_context(open(_core.memory_file(), "wb"))
        path = f"/proc/self/fd/{stream.fileno()}"
        self.names[path], self._suffixes[path] = name, suffix
        write(stream)
        stream.flush()
        return path

    def keep_matrices(self, folder: str) -> list[str]:
        """Copies them to the disk, and returns the settings that name the copies."""
        settings = []
        for path, name in self.names.items():
            if name in _MATRIX_KEYS:
                os.makedirs(folder, exist_ok=True)
                copy = shutil.copyfile(path, os.path.join(folder, name + self._suffixes[path]))
                settings.append(f"{name}={os.path.abspath(copy)}")
        return settings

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

    def case(self, case: Any) -> bytes | list[_core.Entry] | None:
        if case is None or is_path(case):
            return None if case is None else as_bytes(case, "the case")
        if not isinstance(case, Mapping):
            raise TypeError(f"a case is a path or a dict, not {type(case).__name__}")
        return list(self._entries(case, "", "case"))

    def _entries(self, table: Mapping[str, Any], prefix: str, place: str) -> Iterator[_core.Entry]:
        """The values of a table, and then its tables, each with the subscripts that lead to it."""
        inner = []
        for name, value in table.items():
            key, here = prefix + as_text(name, "a key").strip(), f"{place}[{name!r}]"
            # SciPy's dok_matrix is a dict too.
            if isinstance(value, Mapping) and not hasattr(value, "tocsc"):
                inner.append((value, key, here, False))
            elif isinstance(value, (list, tuple)) and any(isinstance(v, Mapping) for v in value):
                if not all(isinstance(entry, Mapping) for entry in value):
                    raise ValueError(f"{here} must be a list of dicts")
                inner += [(v, key, f"{here}[{i}]", True) for i, v in enumerate(value)]
            elif key.lower() in _LONG_LISTS and value is not None and not is_path(value):
                yield _core.Entry.of_doubles(key, here, _doubles(value, here))
            elif value is not None:
                yield _core.Entry(key, here, _rows(self._value(key.lower(), value), here))
        for value, key, here, is_listed in inner:
            yield _core.Entry(key, here, is_listed)
            yield from self._entries(value, key + ".", here)

    def _value(self, key: str, value: Any) -> Any:
        if key.startswith("signal.") and isinstance(value, (bool, np.bool_)):
            return "true" if value else "false"
        if key in _FILE_KEYS and is_path(value):
            return os.path.join(os.getcwd(), value)
        if key in _MATRIX_KEYS and not isinstance(value, numbers.Real):
            if hasattr(value, "tocsc"):
                return self.array(key, value)
            array = real_array(value, key)
            return array if _suits_text(key, array) else self.array(key, array)
        return value
