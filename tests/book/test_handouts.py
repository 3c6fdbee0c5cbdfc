"""What the handouts leave out, and that their links lead somewhere."""

import re

import handouts
import nbformat
import pytest
from handouts import for_students
from notebooks import WITH_EXERCISES, cells, each, prose


@each(WITH_EXERCISES)
def test_handout_has_no_solution_and_an_answer_cell_for_each_exercise(path):
    handout = for_students(nbformat.read(path, 4))
    nbformat.validate(handout)
    sources = {cell.source for cell in handout.cells}
    assert not any(cell.source in sources for cell in cells(path, "solution"))
    tags = " ".join(
        tag for cell in handout.cells for tag in cell.metadata.get("tags", [])
    )
    assert "facts" not in tags
    after_each = tags.split("exercise")[1:]
    assert len(after_each) == len(cells(path, "exercise"))
    assert all("answer" in part for part in after_each)


def anchors(text):
    headings = re.findall(r"^#+ (.*)", text, re.M)
    return [each.replace(" ", "-") for each in headings] + re.findall(
        'id="(.*?)"', text
    )


@pytest.mark.parametrize("students", [True, False], ids=["handouts", "notebooks"])
def test_every_link_reaches_its_file_and_its_anchor(tmp_path, students):
    wheel = tmp_path / "mgmc.whl"
    wheel.touch()
    folder = tmp_path / "folder"
    handouts.write_folder(folder, wheel, students)
    texts = {path.name: prose(path) for path in folder.glob("*.ipynb")}
    texts |= {path.name: path.read_text("utf-8") for path in folder.glob("*.md")}
    reached = set()
    for name, text in texts.items():
        assert not re.search(r"^(:::|```)\{|\{download\}", text, re.M), name
        text = re.sub(r"```.*?```|`[^`]*`", "", text, flags=re.S)
        for file, anchor in re.findall(r"\]\(([\w./-]+)(?:#([^)]*))?\)", text):
            assert (folder / file).exists(), (name, file)
            assert not anchor or anchor in anchors(texts[file]), (name, anchor)
            reached.add(file)
    assert {"api.md", "playground.ipynb", "references.md"} <= reached
    assert ("teaching.md" in texts) != students
    assert any(cells(path, "facts") for path in folder.glob("*.ipynb")) != students
