"""Prints docs/python-reference.md, from the module's own signatures and docstrings."""

import inspect
import re
import textwrap
from typing import Any

import kickbeam

TYPES = {"_Case": "Case", "_Path": "Path", "_Samples": "Samples", "_Axis": "Axis"}


def signature(name: str, function: Any) -> str:
    # The annotations are strings, which inspect quotes.
    text = name + str(inspect.signature(function)).replace("'", "")
    text = re.sub(r"\b_[A-Z]\w+", lambda match: TYPES[match[0]], text)
    # A line breaks between parameters only.
    text = text.replace(" ", "~").replace(",~", ", ")
    return textwrap.fill(text, 96, subsequent_indent="    ").replace("~", " ")


def entry(name: str, item: Any, level: str = "##") -> str:
    code = f"```text\n{signature(name, item)}\n```\n\n" if inspect.isfunction(item) else ""
    text = f"{level} {name}\n\n{code}{inspect.getdoc(item)}\n\n"
    if inspect.isclass(item):
        for key, method in vars(item).items():
            is_own = not key.startswith("_") and key not in kickbeam.__all__
            if inspect.isfunction(method) and is_own:
                text += entry(f"{name}.{key}", method, "###")
    return text


def page() -> str:
    names = sorted(kickbeam.__all__, key=lambda name: name[0].isupper())
    return (
        "# The Python module\n\n"
        "<!-- Made by docs/tools/python_reference.py: change the docstrings, not this page. -->\n\n"
        f"{inspect.getdoc(kickbeam)}\n\n"
        "A `Path` is a string or an `os.PathLike`, and `Samples` are an array or a path. "
        "[Python and MATLAB](python.md)\nhas examples, and [Commands](commands.md) every key.\n\n"
        + "".join(entry(name, getattr(kickbeam, name)) for name in names)
    ).rstrip()


if __name__ == "__main__":
    print(page())
