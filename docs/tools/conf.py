"""Sphinx's settings for the site. Its pages are plain Markdown, and its menu is the README's."""

import re
import shutil
from pathlib import Path
from typing import Any

project = "kickbeam"
extensions = ["myst_parser"]
root_doc = "README"
include_patterns = ["*.md", "docs/*.md", "docs/tutorials/*.md"]
# Links name headings as GitHub does, and quotes and dashes stay as they can be typed.
myst_heading_anchors = 3
smartquotes = False

html_theme = "sphinx_rtd_theme"
html_theme_options = {"navigation_depth": 2}
html_static_path = ["site.css"]
html_css_files = ["site.css"]
# A browser refuses to fetch the excerpts for a page that it has opened as a file.
html_show_search_summary = False
html_title = "kickbeam"
html_copy_source = False
html_show_copyright = False


def menu_of(readme: str) -> str:
    """A hidden table of contents for each table below the heading "Manual"."""
    menu = ""
    manual = readme.split("## Manual")[1]
    for caption, rows in re.findall(r"^\| (.*) \| \|\n((?:\|.*\n)+)", manual, re.M):
        pages = "".join(f"{title} <{page}>\n"
                        for title, page in re.findall(r"^\| \[(.*?)\]\((.*?)\.md\)", rows, re.M))
        menu += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}```\n"
    return menu


def add_links(app: Any, page: str, source: list[str]) -> None:
    if page == root_doc:
        source[0] += menu_of(source[0])
    if page == "docs/library":
        source[0] = source[0].replace(
            "a reference page", '<a href="../reference/index.html">a reference page</a>')


def add_index(app: Any, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Any) -> None:
    app.connect("source-read", add_links)
    app.connect("build-finished", add_index)
