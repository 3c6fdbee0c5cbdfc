"""How long live sliders take to draw a frame, and a bench its first curve."""

import re
from ast import literal_eval
from pathlib import Path

import nbformat
from nbclient import NotebookClient

BOOK = Path(__file__).resolve().parents[1] / "book"
LIVE = re.compile(r"^(explore|bench)\(", re.M)

# In the kernel, times each slider's two ends in place of explore, and keeps each bench.
TIMER = """
import sys as _sys
import time as _time
import mgmc.display as _display

_seconds = []

def _timed(draw, alt, **sliders):
    start = {name: slider.values[slider.start] for name, slider in sliders.items()}
    for name, slider in sliders.items():
        for value in (slider.values[0], slider.values[-1]):
            began = _time.perf_counter()
            figure = draw(**start | {name: value})
            _display.output.data_url(_display.output.render(figure))
            _seconds.append(_time.perf_counter() - began)

_display.explore = _timed

_bench, _benches = _sys.modules["mgmc.display.bench"], []

class _Kept(_bench._Live):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        _benches.append(self)

_bench._Live = _Kept
"""
# Presses each bench's Run button, and waits for its first picture.
REPORT = """
import asyncio

waits = []
for live in _benches:
    began = _time.perf_counter()
    live.run.click()
    while live.run.disabled and "Showing" not in live.note.value:
        await asyncio.sleep(0.05)
    assert "Showing" in live.note.value, live.note.value
    waits.append(_time.perf_counter() - began)
    live.stop.click()
    await asyncio.sleep(1)
print(repr((_seconds, waits)))
"""


def seconds(path: Path) -> tuple[list[float], list[float]]:
    """The times of a notebook's frames, and of its benches' first curves."""
    notebook = nbformat.read(path, 4)
    live = [i for i, c in enumerate(notebook.cells) if LIVE.search(c.source)]
    if not live:
        return [], []
    timer, report = map(nbformat.v4.new_code_cell, [TIMER, REPORT])
    notebook.cells = [timer, *notebook.cells[: live[-1] + 1], report]
    NotebookClient(notebook, resources={"metadata": {"path": BOOK}}).execute()
    return literal_eval(report.outputs[0].text)


if __name__ == "__main__":
    print(
        f"{'Seconds':28}{'fastest frame':>15}{'slowest frame':>15}{'first curve':>15}"
    )
    for path in sorted(BOOK.glob("*.ipynb")):
        frames, waits = seconds(path)
        row = f"{min(frames):15.2f}{max(frames):15.2f}" if frames else " " * 30
        if frames or waits:
            print(f"{path.stem:28}{row}", *(f"{w:14.1f}" for w in waits), flush=True)
