"""Write student notebooks to BUILD/handouts and BUILD/handouts.zip.

Usage: python tools/handouts.py BUILD

BUILD/notebooks.zip is the same folder with the solutions and the checks of the text.
"""

import inspect
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
import playground_page
from nbformat.v4 import new_code_cell, new_markdown_cell

import mgmc

ROOT = Path(__file__).resolve().parents[1]
BOOK = ROOT / "book"
#: The other pages are for lecturers and maintainers, or are made below.
PAGES = ("notation", "glossary", "literature", "troubleshooting", "speed", "references")
#: Code is matched first and left alone; then a link's text, file and anchor.
LINK = re.compile(r"```.*?```|`[^`]*`|\[([^\[\]]*)\]\(([\w./-]+)(#[^)]*)?\)", re.S)

README = """\
# Multigroup multicast beamforming: the notebooks

You need Python 3.11 or later. In this folder:

    python -m venv .venv
    source .venv/bin/activate        # Windows: .venv\\Scripts\\activate
    python -m pip install -r requirements.txt
    jupyter lab welcome.ipynb

Keep the notebooks beside the folder `data`. Run a chapter from the top before its
exercises. In a coding exercise, replace `raise NotImplementedError` with your code and
run the cell: it prints "Correct." or a hint. To experiment, change the settings at the
top of a notebook and run all its cells.

The playground needs no Python: open `playground.html` in a browser.

The text is under CC BY 4.0 (LICENSE-TEXT) and the code under the MIT licence (LICENSE).
"""


def for_students(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """Drop the solutions and the facts, leaving a place to answer every exercise."""
    cells, has_answer = [], False
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        if "facts" in tags:
            continue
        if "exercise" in tags:
            has_answer, needs_code = False, "(by hand)" not in cell.source[:40]
        if "solution" not in tags:
            cells.append(cell)
            has_answer |= "answer" in tags
        elif not has_answer:
            blanks = [new_markdown_cell("*Your answer:*")]
            blanks += [new_code_cell("# Your experiment")] * needs_code
            for blank in blanks:
                blank.id = f"{cell.id}-{blank.cell_type}"
                blank.metadata.tags = ["answer"]
            cells += blanks
            has_answer = True
    return nbformat.v4.new_notebook(cells=cells, metadata=notebook.metadata)


def api_page() -> str:
    """The site's reference is made by Sphinx; this one holds the bare docstrings."""
    parts = ["# API reference", "In a notebook, `mgmc.System?` shows the same text."]
    for name in mgmc.__all__:
        item = getattr(mgmc, name)
        call = inspect.signature(item) if inspect.isfunction(item) else ""
        text = f"mgmc.{name}{call}\n\n{inspect.getdoc(item)}"
        parts += [f"## {name}", f"```text\n{text}\n```"]
    return "\n\n".join(parts) + "\n"


def for_jupyter(text: str, folder: Path) -> str:
    """Markdown whose links all lead somewhere in ``folder``."""

    def link(match: re.Match) -> str:
        words, file, anchor = match.groups("")
        if not file:
            return match[0]
        file = file.replace("playground.md", "playground.ipynb")
        return f"[{words}]({file}{anchor})" if (folder / file).exists() else words

    return LINK.sub(link, text)


def write_pages(folder: Path, students: bool) -> None:
    notebooks = {path.name: nbformat.read(path, 4) for path in BOOK.glob("*.ipynb")}
    if students:
        notebooks = {name: for_students(each) for name, each in notebooks.items()}
    notebooks["playground.ipynb"] = playground_page.notebook()
    names = [f"{name}.md" for name in PAGES + ("teaching",) * (not students)]
    pages = {name: (BOOK / name).read_text(encoding="utf-8") for name in names}
    pages["api.md"] = api_page()
    (folder / "playground.html").write_text(playground_page.html(), encoding="utf-8")
    for name in pages | notebooks:
        (folder / name).touch()
    for name, text in pages.items():
        (folder / name).write_text(for_jupyter(text, folder), encoding="utf-8")
    for name, notebook in notebooks.items():
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = for_jupyter(cell.source, folder)
        nbformat.write(notebook, folder / name)


def build_wheel(folder: Path) -> Path:
    # From a copy, so that no stale build directory can leak into the wheel.
    with tempfile.TemporaryDirectory() as source:
        caches = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / "mgmc", Path(source, "mgmc"), ignore=caches)
        for name in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(ROOT / name, source)
        pip = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--quiet"]
        offline = ["--no-deps", "--no-build-isolation"]
        subprocess.run([*pip, "wheel", *offline, "-w", folder, source], check=True)
    return next(folder.glob("mgmc-*.whl"))


def write_folder(folder: Path, wheel: Path, students: bool) -> None:
    shutil.copytree(BOOK / "data", folder / "data", ignore=shutil.ignore_patterns(".*"))
    for path in [wheel, BOOK / "references.bib", *ROOT.glob("LICENSE*")]:
        shutil.copy(path, folder)
    (folder / "_static").mkdir()
    shutil.copy(BOOK / "_static/playground.png", folder / "_static")
    (folder / "requirements.txt").write_text(f"./{wheel.name}[notebooks]\njupyterlab\n")
    (folder / "README.md").write_text(README)
    write_pages(folder, students)


def main(build: Path) -> None:
    # Zipped from fresh folders, so that nobody's own work is handed out with them.
    with tempfile.TemporaryDirectory() as scratch:
        wheel = build_wheel(Path(scratch))
        for name in ("handouts", "notebooks"):
            write_folder(Path(scratch, name), wheel, students=name == "handouts")
            print(shutil.make_archive(str(build / name), "zip", scratch, name))
        handouts = Path(scratch, "handouts")
        shutil.copytree(handouts, build / "handouts", dirs_exist_ok=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
