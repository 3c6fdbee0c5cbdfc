"""The build itself, on a one-page book with the real configuration."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from numbered import MENTION, link
from reuse import copy_outputs

ROOT = Path(__file__).parents[2]
EXPLORER = """
import matplotlib.pyplot as plt
from mgmc.display import Slider, explore
def draw(x):
    1 / (x - 2)
    return plt.figure()
explore(draw, "Blank.", x=Slider("x", [0, 1, 2]))
"""
FALSE = """
from mgmc.display import Settings
seed = 0
if Settings(globals(), seed=0).original:
    assert 1 + 1 == 3
"""
SOLUTION = [
    new_markdown_cell(
        "<details><summary>Solution</summary>\n\nMultiply.\n\n</details>",
        metadata={"tags": ["solution"]},
    ),
    new_code_cell("fold_output()\nprint(6 * 7)", metadata={"tags": ["solution"]}),
]
PAGE = """# Page

$$
a = b \\tag{1.1}
$$

See (1.1), but not `(1.2)` or $f(1.3)$.

> **A common mistake.** Boxed
> text.

> **Proposition 1.1 (with $a$).** By (1.1) and Figure 1.1,
>
> $$ b = a. \\tag{1.2} $$

*Proof.* Plain. ∎

> **Algorithm 1.1 (steps).**
>
> 1. Apply Proposition 1.1.
"""
FIGURE = """
import matplotlib.pyplot as plt
from mgmc.display import Slider, explore, show
show(plt.figure(), "Blank.")
"""
CAPTIONED = [
    new_code_cell(FIGURE),
    new_markdown_cell("**Figure 1.1.** Nothing, as in (1.1)."),
    new_code_cell('explore(lambda x: plt.figure(), "Blank.", x=Slider("x", [0, 1]))'),
    new_markdown_cell("**Figure 1.2.** More of it."),
]


def build(folder, cells, url=""):
    for name in ("_ext", "_static"):
        shutil.copytree(ROOT / "book" / name, folder / "book" / name)
    shutil.copy(ROOT / "book/references.bib", folder / "book")
    (folder / "book/data").mkdir()
    config = (ROOT / "_config.yml").read_text().splitlines()
    config = [
        f'  url: "{url}"' if line.startswith("  url:") else line for line in config
    ]
    (folder / "_config.yml").write_text("\n".join(config))
    (folder / "_toc.yml").write_text("format: jb-book\nroot: book/page\n")
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = new_notebook(cells=cells, metadata={"kernelspec": kernel})
    nbformat.write(notebook, folder / "book/page.ipynb")
    command = [
        Path(sys.executable).with_name("jupyter-book"),
        "build",
        "-W",
        "-n",
        folder,
    ]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize("url", ["", "https://github.com/OWNER/NAME"])
def test_page_is_dressed_and_the_url_turns_on_launching(tmp_path, url):
    folded = new_code_cell("x = 1", metadata={"jupyter": {"source_hidden": True}})
    result = build(
        tmp_path, [new_markdown_cell(PAGE), *CAPTIONED, *SOLUTION, folded], url
    )
    assert result.returncode == 0, result.stderr
    site = tmp_path / "_build/html"
    html = (site / "book/page.html").read_text(encoding="utf-8")
    assert html.count('href="#eq-1-1"><span class="std std-ref">(1.1)') == 3
    assert "warning admonition" in html
    page = BeautifulSoup(html, "html.parser")
    assert page.select_one("#proposition-1-1 #eq-1-2")
    assert page.select_one(".solution .cell_output").text.strip() == "42"
    assert "fold_output" not in html
    assert page.select_one("figure#figure-1-1 img")
    assert page.select_one("#figure-1-1 > figcaption").text.count("Nothing") == 1
    assert page.select_one("figure#figure-1-2:has(.mgmc-explorer) > figcaption")
    assert page.select_one("#proposition-1-1.proposition a[href='#figure-1-1']")
    assert page.select_one("#algorithm-1-1 li a[href='#proposition-1-1']")
    cells = nbformat.read(site / "_sources/book/page.ipynb", 4).cells
    forms = [cell.source for cell in cells if cell.metadata.get("cellView") == "form"]
    assert forms == ["# @title\nx = 1"]
    first = cells[1].source
    switched_on = [
        "github/OWNER/NAME/blob/gh-pages/_sources/book/page.ipynb" in html,
        "mybinder.org/v2/gh/OWNER/NAME/gh-pages" in html,
        "github.com/OWNER/NAME" in first,
        (site / "requirements.txt").exists(),
    ]
    assert switched_on == [bool(url)] * 4


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (new_code_cell(EXPLORER), "ZeroDivisionError"),
        (new_code_cell(FALSE, metadata={"tags": ["facts"]}), "AssertionError"),
        (new_markdown_cell("See (7.7)."), "eq-7-7"),
        (new_markdown_cell("See Figure 7.7."), "figure-7-7"),
        (new_markdown_cell("**Figure 1.1.** Of nothing."), "a caption must"),
    ],
    ids=[
        "last slider value",
        "false statement",
        "missing equation",
        "missing figure",
        "stray caption",
    ],
)
def test_a_broken_page_fails_the_build(tmp_path, cell, message):
    result = build(tmp_path, [new_markdown_cell("# Page"), cell])
    assert result.returncode != 0
    assert message in result.stdout + result.stderr


@pytest.mark.parametrize(
    ("text", "targets"),
    [
        ("By Proposition\n3.1.", ["proposition-3-1"]),
        ("figures 5.2, 5.3 and P.1", ["figure-5-2", "figure-5-3", "figure-p-1"]),
        ("In Example 4.1, 2.5 W is enough", ["example-4-1"]),
        ("**Figure 5.2.** As Figure 5.1", ["figure-5-1"]),
        ("Algorithm 1, the paper's Figure 3 and their Proposition 2.1", []),
        ("Example 5.1 of [Boyd](references.md#boyd2004), Proposition 5.1.3", []),
        ("`Figure 5.2` and [Figure 5.2](05_fairness.ipynb)", []),
    ],
)
def test_only_our_own_numbered_items_are_linked(text, targets):
    assert re.findall("<(.*?)>", MENTION.sub(link, text)) == targets


def test_a_published_copy_links_to_the_site(tmp_path):
    text = "# Page\n\n## 2 Parts?\n\n[Here](page.ipynb#2-Parts?)\n"
    text += "[Yu](references.md#yu2007)\n\n```{bibliography}\n```"
    cells = [new_markdown_cell(text), new_code_cell('folder = "data"')]
    result = build(tmp_path, cells, "https://github.com/Owner/NAME")
    assert result.returncode == 0, result.stderr
    site = tmp_path / "_build/html"
    note, _, copy, _ = nbformat.read(site / "_sources/book/page.ipynb", 4).cells
    address = "https://owner.github.io/NAME/"
    assert "`data`" in note.source and f"({address}notebooks.zip)" in note.source
    links = re.findall(r"\]\((.*)#(.*?)\)", copy.source)
    assert [url for url, _ in links] == [
        f"{address}book/{name}.html" for name in ("page", "bibliography")
    ]
    page = BeautifulSoup((site / "book/page.html").read_bytes(), "html.parser")
    assert [page.find(id=anchor).name for _, anchor in links] == ["section", "div"]


def test_print_and_slides_take_each_printed_line_once(tmp_path):
    cell = new_code_cell("print('one', flush=True)\nprint('two', flush=True)\n3")
    result = build(tmp_path, [new_markdown_cell("# Page"), cell])
    assert result.returncode == 0, result.stderr
    executed = tmp_path / "_build/jupyter_execute/book/page.ipynb"
    copy_outputs(new_notebook(cells=[cell]), executed)
    printed, value = cell.outputs
    assert (printed.text, value.data["text/plain"]) == ("one\ntwo\n", "3")
