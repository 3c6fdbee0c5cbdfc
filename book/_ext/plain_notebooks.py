"""A Sphinx extension that dresses the notebooks' plain Markdown for the book.

The notebooks use no MyST syntax, so that they read well in Jupyter and Colab. Just
before a notebook is parsed and executed, this makes the following changes.

================================  ==============================================
In the notebook                   In the book
================================  ==============================================
``$$ ... \\tag{3.1} $$``           a numbered equation that can be linked to
``(3.1)``                         a link to it; the build fails if there is none
``> **Title.** text``             a box
``> **Example 3.1 (name).**``     a box that can be linked to; see ``numbered``
``**Figure 3.1.** text``          the caption of the figure above, likewise
``[text](references.md#key)``     a link into the bibliography, checked likewise
``[text](page.ipynb#A-heading)``  a link to that section; the anchor is Jupyter's
a cell with its source collapsed  a cell with its code folded
tag ``imports``                   folded too, but kept in print
tag ``exercise``                  a box
tags ``solution``                 one fold around the text, code and output
tags ``facts`` and ``check``      executed, but not shown
================================  ==============================================
"""

import re

import nbformat
from docutils import nodes
from myst_parser.mdit_to_docutils.base import default_slugify
from numbered import MENTION, NUMBER, TITLE, label, link, mark_caption
from sphinx.application import Sphinx

EQUATION = re.compile(r"^([ ]*)\$\$\s(.*?)\s+\$\$$", re.M | re.S)
TAG = re.compile(rf"\s*\\tag\{{({NUMBER})\}}")
# Code and maths are matched first, so that what they hold is left alone.
REFERENCE = re.compile(rf"```.*?```|`[^`]*`|\$\$.*?\$\$|\$[^$]*\$|\(({NUMBER})\)", re.S)
CITATION = re.compile(r"(?<!`)\[([^\[\]]+)\]\(references\.(?:md|bib)#([\w:-]+)\)")
SECTION = re.compile(r"(\]\((?!references)\w+\.(?:ipynb|md)#)([^()\s]+)(?=\)(?!`))")
BOX = re.compile(r"^> \*\*(.+?)[.:]?\*\*[ ]*(.*(?:\n>.*)*)", re.M)
EXERCISE = re.compile(r"\*\*(.+?)\.?\*\*\s*(.*)", re.S)
FOLD = re.compile(r"^<details><summary>Solution</summary>|</details>$")
BOX_CLASS = {
    "After this chapter you can": "note",
    "Predict, then drag": "tip",
    "A common mistake": "warning",
}


def box(title: str, body: str, kind: str) -> str:
    return f":::::{{admonition}} {title}\n:class: {kind}\n\n{body.strip()}\n:::::"


def equation(match: re.Match) -> str:
    indent, body = match.groups()
    tag = TAG.search(body)
    if not tag:
        return match[0]
    lines = [
        f"({label('eq', tag[1])})=",
        "```{math}",
        ":nowrap:",
        "",
        r"\begin{equation*}",
        TAG.sub("", body).strip() + rf" \tag{{{tag[1]}}}",
        r"\end{equation*}",
        "```",
    ]
    return "\n".join(indent + line for line in lines)


def quote(match: re.Match) -> str:
    body = re.sub(r"^> ?", "", match[2], flags=re.M)
    if item := TITLE.match(match[1]):
        kind = f"numbered {item[1].lower()}"
        return f"({label(*item.groups())})=\n{box(match[1], body, kind)}"
    return box(match[1], body, BOX_CLASS.get(match[1], "seealso"))


def reference(match: re.Match) -> str:
    return f"{{ref}}`{match[0]} <{label('eq', match[1])}>`" if match[1] else match[0]


def citation(match: re.Match) -> str:
    return f"{match[1]} {{cite:p}}`{match[2]}`"


def link_sections(app: Sphinx, docname: str, source: list[str]) -> None:
    """Jupyter's anchors keep a heading's capitals and punctuation; MyST's do not."""
    source[0] = SECTION.sub(lambda link: link[1] + default_slugify(link[2]), source[0])


def cite_on_page(app: Sphinx, docname: str, source: list[str]) -> None:
    """Markdown pages cite as notebooks do, so that they too read well in a handout."""
    if str(app.env.doc2path(docname)).endswith(".md"):
        source[0] = CITATION.sub(citation, source[0])


def dress(text: str, tags: list[str]) -> str:
    """One Markdown cell, in MyST."""
    text = mark_caption(MENTION.sub(link, FOLD.sub("", text)))
    text = BOX.sub(quote, text)
    text = EQUATION.sub(equation, REFERENCE.sub(reference, text))
    text = CITATION.sub(citation, text)
    if "exercise" in tags:
        return ":" + box(*EXERCISE.fullmatch(text).groups(), "exercise") + ":"
    if "solution" in tags:
        return ":" + box("Solution", text, "dropdown solution") + ":"
    return text


def dress_notebook(app: Sphinx, docname: str, source: list[str]) -> None:
    if not str(app.env.doc2path(docname)).endswith(".ipynb"):
        return
    notebook = nbformat.reads(source[0], as_version=4)
    web = app.builder.format == "html"
    for cell in notebook.cells:
        tags = cell.metadata.setdefault("tags", [])
        collapsed = cell.metadata.get("jupyter", {}).get("source_hidden")
        cell.source = cell.source.removeprefix("fold_output()\n").lstrip("\n")
        if cell.cell_type == "markdown":
            cell.source = dress(cell.source, tags)
        elif {"facts", "check"} & set(tags):
            tags.append("remove-cell")
        elif "answer" in tags:
            tags.append("remove-output")
        elif "imports" in tags:
            cell.metadata.mystnb = {"code_prompt_show": "Show the imports"}
            tags += ["hide-input"] if web else []
        elif collapsed and "solution" not in tags:
            tags.append("hide-input" if web else "remove-input")
    source[0] = nbformat.writes(notebook)


def fold_solutions(app: Sphinx, doctree: nodes.document) -> None:
    """Move each solution's code and output into the fold that holds its text."""
    for cell in list(doctree.findall(nodes.container)):
        if "tag_solution" in cell["classes"]:
            fold = cell.previous_sibling()
            cell.parent.remove(cell)
            fold.append(cell)


def bind_punctuation(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Keep a comma or a full stop with the maths before it: browsers break there."""
    if app.builder.format != "html":
        return
    for math in list(doctree.findall(nodes.math)):
        after = math.next_node(descend=False, siblings=True)
        if isinstance(after, nodes.Text) and (mark := re.match(r"[.,:;?)]+", after)):
            parent, bound = math.parent, nodes.inline(classes=["unbroken"])
            parent[parent.index(math) + 1] = nodes.Text(after[mark.end() :])
            parent.replace(math, bound)
            bound.extend([math, nodes.Text(mark[0])])


def setup(app: Sphinx) -> dict:
    app.connect("source-read", link_sections)
    app.connect("source-read", dress_notebook)
    app.connect("source-read", cite_on_page, priority=600)  # after numbered.link_page
    app.connect("doctree-read", fold_solutions)
    app.connect("doctree-resolved", bind_punctuation)
    return {"parallel_read_safe": True}
