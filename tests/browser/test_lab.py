"""The notebooks and the handouts, as a reader meets them in JupyterLab."""

import json
import os
import re
import subprocess
import sys
import time

import handouts
import nbformat
import pytest
from nbformat.v4 import new_markdown_cell
from notebooks import BOOK, NOTEBOOKS, cells, tags
from playwright.sync_api import expect

CHAPTER = "01_system_model.ipynb"
#: Counts the greater-than signs that MathJax has typeset in each box, and its errors.
TYPESET = """() => [...document.querySelectorAll(".jp-Notebook blockquote")].map(
  box => [".mjx-c3E", "mjx-merror"].map(part => box.querySelectorAll(part).length)
)"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The download that has the solutions; the handouts are made the same way."""
    folder = tmp_path_factory.mktemp("notebooks")
    handouts.write_pages(folder, students=False)
    return folder


@pytest.fixture(scope="module")
def server(folder, tmp_path_factory):
    home = tmp_path_factory.mktemp("jupyter")
    names = ("_RUNTIME", "_DATA", "LAB_SETTINGS", "LAB_WORKSPACES")
    env = os.environ | {f"JUPYTER{name}_DIR": str(home / name) for name in names}
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--expose-app-in-browser",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=folder, env=env) as process:
        try:
            for _ in range(600):
                # The server writes this page after its details.
                if list(home.glob("*/jpserver-*-open.html")):
                    break
                time.sleep(0.1)
            yield json.loads(next(home.glob("*/jpserver-*.json")).read_text())
        finally:
            process.terminate()


@pytest.fixture
def open_in_lab(page, server, folder):
    page.set_default_timeout(120_000)

    def visit(name, only=None):
        """Open a notebook of the folder, or a new one that holds only these cells."""
        if only:
            notebook = nbformat.read(BOOK / CHAPTER, 4)
            notebook.cells = only
            nbformat.write(notebook, folder / name)
            page.set_viewport_size({"width": 1300, "height": 4000})  # all on screen
        place = f"lab/workspaces/{name.split('.')[0]}/tree/{name}"
        page.goto(f"{server['url']}{place}?token={server['token']}")
        page.get_by_text("| Idle").wait_for()

    yield visit
    assert page.outside == []


def command(page, name, **arguments):
    call = "async ([name, args]) => { await jupyterapp.commands.execute(name, args); }"
    page.evaluate(call, [name, arguments])


def test_boxes_show_no_sign_that_their_formulas_lack(page, open_in_lab):
    """A quote mark inside a formula is typeset as ">", and raises no error."""
    text = "\n\n".join(c.source for p in NOTEBOOKS for c in cells(p, kind="markdown"))
    boxes = [box for box in re.findall(r"^>.*(?:\n>.*)*", text, re.M) if "$$" in box]
    assert len(boxes) > 30
    faulty = "> $$\n> a = b\n> $$"
    open_in_lab("boxes.ipynb", [new_markdown_cell("\n\n".join([*boxes, faulty]))])
    page.locator(".jp-RenderedMarkdown blockquote").last.locator(
        "mjx-container"
    ).wait_for()
    *found, in_faulty = page.evaluate(TYPESET)
    assert in_faulty == [2, 0] and len(found) == len(boxes)
    for box, (signs, errors) in zip(boxes, found):
        meant = re.sub(r"^>", "", box, flags=re.M).count(">")
        assert signs <= meant and not errors, box


def test_a_citation_opens_its_entry(page, open_in_lab):
    open_in_lab("sources.ipynb", cells(BOOK / CHAPTER, kind="markdown")[-1:])
    page.set_viewport_size({"width": 1300, "height": 900})
    page.get_by_role("link", name="Yu and Lan (2007)").click()
    entry = page.locator(".jp-MarkdownViewer p", has_text="Wei Yu and Tian Lan")
    expect(entry).to_be_in_viewport(timeout=60_000)


@pytest.mark.parametrize("mark", ",:?'")
def test_a_link_of_the_glossary_opens_its_section(page, open_in_lab, mark):
    glossary = (BOOK / "glossary.md").read_text(encoding="utf-8")
    link = re.search(rf"\[Chapter \d+: (.*)\]\(\w+\.ipynb#.*[{mark}].*\)", glossary)
    open_in_lab(f"link{ord(mark)}.ipynb", [new_markdown_cell(link[0])])
    page.set_viewport_size({"width": 1300, "height": 900})
    page.get_by_role("link", name=link[1]).click()
    heading = page.locator(".jp-Notebook :is(h2, h3)", has_text=link[1])
    expect(heading).to_be_in_viewport(timeout=60_000)


def test_a_slider_redraws_and_the_saved_notebook_reopens_with_its_figures(
    page, open_in_lab
):
    code = cells(BOOK / CHAPTER, kind="code")
    explorer = next(cell for cell in code if "explore(" in cell.source)
    open_in_lab("saved.ipynb", code[: code.index(explorer) + 1])
    command(page, "notebook:run-all-cells")
    picture = page.locator(".widget-html img.mgmc-figure")
    before = picture.get_attribute("src")
    page.locator(".widget-slider .noUi-handle").first.press("ArrowLeft")
    expect(picture).not_to_have_attribute("src", before, timeout=60_000)
    assert page.locator(".mgmc-explorer").count() == 0  # no precomputed frames
    expect(page.locator(".mgmc-still")).to_be_hidden()
    figures = page.locator("img.mgmc-figure:visible")
    shown = figures.count()

    command(page, "docmanager:save")
    command(page, "notebook:shutdown-kernel")
    command(page, "application:close")
    command(page, "docmanager:open", path="saved.ipynb")
    page.get_by_text("Error displaying widget").wait_for(state="attached")
    expect(page.get_by_text("Error displaying widget")).to_be_hidden()
    expect(page.locator(".mgmc-still img")).to_be_visible()
    expect(figures).to_have_count(shown)


def test_run_all_keeps_a_solutions_output_folded(page, open_in_lab):
    code = cells(BOOK / CHAPTER, kind="code")
    solution = [cell for cell in code if "solution" in tags(cell)][-1]
    open_in_lab("solution.ipynb", [*code[:2], solution])
    command(page, "notebook:run-all-cells")
    answer = page.locator(".mgmc-table")
    answer.wait_for(state="attached")
    expect(answer).to_be_hidden()
    page.get_by_text("The solution's output").click()
    expect(answer).to_be_visible()


def test_a_link_to_a_scene_leads_to_a_playground_that_works(page, open_in_lab, folder):
    link = "playground.ipynb#The-worst-user"
    cell = next(c for c in cells(folder / CHAPTER) if link in c.source)
    open_in_lab("link.ipynb", [cell])
    page.set_viewport_size({"width": 1300, "height": 900})
    page.get_by_role("link", name="The worst user").click()
    heading = page.locator(".jp-Notebook h3", has_text="The worst user")
    expect(heading).to_be_in_viewport(timeout=60_000)

    page.set_viewport_size({"width": 1300, "height": 4000})
    page.get_by_text("| Idle").wait_for()
    # Run All would scroll the frame off the screen, where the browser pauses it.
    page.locator(".jp-CodeCell .cm-content", has_text="IFrame").click()
    command(page, "notebook:run-cell")
    page.locator(".jp-OutputArea iframe").scroll_into_view_if_needed()
    frame = page.frame_locator(".jp-OutputArea iframe")
    frame.locator("#pg-preset").select_option("the-worst-user")
    expect(frame.locator("#pg-question")).to_contain_text("Drag user 1a")
    rate = frame.locator(".pg-column output").first
    expect(rate).to_have_text(re.compile(r"^\d\."), timeout=60_000)
    frame.locator("#pg-power").press("End")  # 25 dB more brings it past 10 bit/s/Hz
    expect(rate).to_have_text(re.compile(r"^1\d\."), timeout=60_000)
