"""A Sphinx extension that takes the notebooks' outputs from an earlier build.

With the environment variable ``MGMC_EXECUTED`` set to the folder ``jupyter_execute`` of
a web build, nothing is executed. ``make pdf`` works so.
"""

import os
from pathlib import Path

import nbformat
from bs4 import BeautifulSoup
from sphinx.application import Sphinx


def copy_outputs(notebook: nbformat.NotebookNode, executed: Path) -> None:
    """Give each code cell the outputs that it has in the notebook ``executed``."""
    done = {cell.id: cell for cell in nbformat.read(executed, 4).cells}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            # MyST-NB has added each stream's later parts to its first, and kept them.
            first: dict[str | int, nbformat.NotebookNode] = {}
            for position, output in enumerate(done[cell.id].outputs):
                first.setdefault(output.get("name", position), output)
            cell.outputs = list(first.values())


def for_print(outputs: list[nbformat.NotebookNode]) -> list[nbformat.NotebookNode]:
    """The outputs, with each explorer followed by where its sliders stand."""
    printed = []
    for output in outputs:
        printed.append(output)
        html = BeautifulSoup(output.get("data", {}).get("text/html", ""), "html.parser")
        if rows := html.select(".mgmc-explorer label"):
            text = "; ".join(f"{row.span.text}: {row.output.text}" for row in rows)
            printed.append(nbformat.v4.new_output("stream", text=f"Shown at {text}\n"))
    return printed


def reuse(app: Sphinx, docname: str, source: list[str]) -> None:
    folder = os.environ.get("MGMC_EXECUTED")
    if not folder or not str(app.env.doc2path(docname)).endswith(".ipynb"):
        return
    notebook = nbformat.reads(source[0], as_version=4)
    copy_outputs(notebook, Path(folder, f"{docname}.ipynb"))
    for cell in notebook.cells:
        if cell.cell_type == "code" and app.builder.format == "latex":
            cell.outputs = for_print(cell.outputs)
    notebook.metadata.setdefault("mystnb", {})["execution_mode"] = "off"
    source[0] = nbformat.writes(notebook)


def setup(app: Sphinx) -> dict:
    app.connect("source-read", reuse, priority=900)  # after the notebook is dressed
    return {"parallel_read_safe": True}
