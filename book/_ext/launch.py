"""A Sphinx extension that turns ``repository: url`` into Binder and Colab buttons.

The buttons open the copies of the notebooks that the site itself carries, on the
branch ``gh-pages``. Those copies begin with a cell that installs ``mgmc``, so the
notebooks in the repository need hold no URL. They also fold code as Colab does, and
their links lead to the site's pages. The download button gives the same copies.
"""

import re
import shutil
from pathlib import Path

import nbformat
from downloads import needs_data
from myst_parser.mdit_to_docutils.base import default_slugify
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

INSTALL = """\
# Where mgmc or the book's data is missing, as on Colab, fetch them.
import importlib.util
import os
import subprocess
import sys

if not (importlib.util.find_spec("mgmc") and os.path.isdir("data")):
    if not os.path.isdir("mgmc-book"):
        subprocess.check_call(["git", "clone", "--depth=1", {url!r}, "mgmc-book"])
    pip = [sys.executable, "-m", "pip", "install", "--quiet"]
    subprocess.check_call([*pip, "./mgmc-book[notebooks]"])
    importlib.invalidate_caches()
    os.chdir("mgmc-book/book")"""
ALONE = """\
*This notebook needs {needs}, and links to the pages beside it. To get them, download
"The notebooks with their data" from the book's Welcome page, and read its README.*"""
PUBLISHED = """\
*This notebook needs {needs}. The next cell fetches what is missing, with git. To work
offline, download [the notebooks with their data]({site}notebooks.zip).*"""
LINK = re.compile(r"\]\((\w+)\.(?:ipynb|md|bib)(?:#([^()\s]+))?\)")


def add_buttons(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    url = options.get("repository_url")
    if not url:
        return
    if not url.startswith("https://github.com/"):
        raise ConfigError(
            "repository: url in _config.yml must be https://github.com/OWNER/NAME, "
            f"since Colab opens notebooks only from there; it is {url!r}"
        )
    options.update(
        repository_url=url.rstrip("/").removesuffix(".git"),
        repository_branch="gh-pages",
        path_to_docs="_sources",
        use_repository_button=True,
    )
    options["launch_buttons"].update(
        binderhub_url="https://mybinder.org",
        colab_url="https://colab.research.google.com",
        notebook_interface="jupyterlab",
    )


def fold_for_colab(notebook: nbformat.NotebookNode) -> None:
    """Colab has its own way to fold a cell's code: it shows the cell as a form."""
    for cell in notebook.cells:
        collapsed = cell.metadata.get("jupyter", {}).get("source_hidden")
        if collapsed and cell.cell_type == "code":
            title = "Solution" if "solution" in cell.metadata.get("tags", []) else ""
            cell.source = f"# @title {title}".strip() + f"\n{cell.source}"
            cell.metadata.cellView = "form"


def site_address(app: Sphinx, url: str) -> str:
    """``html: baseurl`` if that is set, or else where GitHub Pages serves ``url``."""
    owner, name = url.split("/")[-2:]
    host = f"{owner.lower()}.github.io"
    pages = f"https://{host}/{'' if name.lower() == host else name}"
    return f"{(app.config.html_baseurl or pages).rstrip('/')}/"


def link_to_site(app: Sphinx, notebook: nbformat.NotebookNode, site: str) -> None:
    """A copy that is opened alone has no other page beside it."""
    cited = {each.key: each.citation_id for each in app.env.domains["cite"].citations}

    def address(link: re.Match) -> str:
        page, anchor = link.groups()
        if page == "references":
            page, anchor = "bibliography", cited.get(anchor)
        elif anchor:
            headings = app.env.metadata[f"book/{page}"]["myst_slugs"]
            _, anchor, _ = headings[default_slugify(anchor)]
        return f"]({site}book/{page}.html{f'#{anchor}' if anchor else ''})"

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = LINK.sub(address, cell.source)


def write_launchable(app: Sphinx, error: Exception | None) -> None:
    url = app.config.html_theme_options.get("repository_url")
    if error or app.builder.format != "html":
        return
    book, copies = Path(app.srcdir, "book"), Path(app.outdir, "_sources", "book")
    site = url and site_address(app, url)
    for path in book.glob("*.ipynb"):
        notebook = nbformat.read(path, as_version=4)
        fold_for_colab(notebook)
        if url:
            link_to_site(app, notebook, site)
            cell = nbformat.v4.new_code_cell(INSTALL.format(url=url), id="install")
            notebook.cells.insert(0, cell)
        data = " and the folder `data`" * needs_data(path.read_text(encoding="utf-8"))
        note = (PUBLISHED if url else ALONE).format(
            needs=f"the package `mgmc`{data}", site=site
        )
        notebook.cells.insert(0, nbformat.v4.new_markdown_cell(note, id="needs"))
        nbformat.write(notebook, copies / path.name)
    if not url:
        return
    shutil.copytree(book / "data", copies / "data", dirs_exist_ok=True)
    # Binder builds its image from these two files.
    Path(app.outdir, "requirements.txt").write_text(f"mgmc[notebooks] @ git+{url}\n")
    Path(app.outdir, "runtime.txt").write_text("python-3.11\n")


def setup(app: Sphinx) -> dict:
    app.connect("config-inited", add_buttons)
    app.connect("build-finished", write_launchable)
    return {"parallel_read_safe": True}
