import asyncio
import json
import re
import time
from dataclasses import replace

import numpy as np
import psutil
import pytest
from ipywidgets import widget_serialization
from joblib.externals import loky
from matplotlib.figure import Figure

from mgmc.display import Slider, bench, explorer, plot_bench
from mgmc.studies import Study, sweep

VIEW = "application/vnd.jupyter.widget-view+json"


def toy_study():
    """Its functions are local, as a notebook's are, so workers get them by value."""

    def make(x, step, antennas, rng):
        if antennas == 1:
            raise ValueError("one antenna is <too> few")
        return x * step * antennas + rng.random(), antennas

    def design(problem, rng):
        value, antennas = problem
        if antennas == 2:
            raise RuntimeError("no answer")
        if antennas == 16:
            time.sleep(3600)
        return {"sum_rate": value}

    settings = {"x": [1, 2], "step": [0.1, 0.4], "antennas": 4}
    return Study("toy", make, {"only": design}, settings, draws=3)


STUDY = toy_study()
STORED = STUDY.run(n_jobs=1, progress=False)


class Page:
    """A displayed bench, and every result that it has plotted."""

    def __init__(self, monkeypatch, builder="", **given):
        self.bundles, self.plotted = [], []
        monkeypatch.setenv("MGMC_BUILDER", builder)
        monkeypatch.setattr(explorer, "display", lambda b, raw: self.bundles.append(b))
        bench(STUDY, STORED, self.draw, "A toy.", axis="x", **given)
        if not builder:
            model = f"IPY_MODEL_{self.bundles[0][VIEW]['model_id']}"
            box = widget_serialization["from_json"](model, None)
            *sliders, row, self.note, _ = box.children
            self.sliders = {slider.description: slider for slider in sliders}
            self.run, self.stop, self.bar = row.children

    def draw(self, results):
        self.plotted.append(results)
        return Figure(figsize=(0.5, 0.5))

    def compute(self, meanwhile=None):
        async def press():
            self.run.click()
            assert all(slider.disabled for slider in self.sliders.values())
            if meanwhile:
                while not (children() - before):
                    await asyncio.sleep(0.01)
                meanwhile()
            while self.run.disabled:
                await asyncio.sleep(0.01)

        before = children()
        self.plotted.clear()
        asyncio.run(asyncio.wait_for(press(), 300))
        assert not psutil.wait_procs(children() - before, timeout=120)[1]


def children():
    """The worker processes, without the resource trackers that outlive them."""
    found = set()
    for child in psutil.Process().children():
        try:
            if "LokyProcess" in " ".join(child.cmdline()):
                found.add(child)
        except psutil.Error:
            continue
    return found


def test_a_static_page_holds_the_stored_grid(monkeypatch):
    page = Page(monkeypatch, "html")
    (bundle,) = page.bundles
    data = re.search(r'json">(.*?)</script>', bundle["text/html"])[1]
    assert json.loads(data)["labels"] == [["0.1", "0.4"]] and "image/png" in bundle
    assert [each.fixed["step"] for each in page.plotted] == [0.4, 0.1]


def test_opening_computes_nothing_and_sliders_find_what_is_stored(monkeypatch):
    before = children()
    page = Page(monkeypatch)
    assert children() <= before and page.stop.disabled
    assert list(page.sliders) == ["Step δ", "Antennas", "Seed", "Realisations"]
    page.sliders["Step δ"].label = "0.1"
    assert page.plotted[-1].fixed["step"] == 0.1 and "stored" in page.note.value
    for name, label in [("Seed", "1"), ("Realisations", "5"), ("Step δ", "0.8")]:
        slider = page.sliders[name]
        was, slider.label = slider.index, label
        assert "other settings" in page.note.value
        slider.index = was


def test_a_run_plots_each_realisation_and_ends_with_the_sweep(monkeypatch):
    page = Page(monkeypatch, seed=77, x=Slider("x", [(1, 2), (3, 4, 5)], (3, 4, 5)))
    page.sliders["Antennas"].label = "8"
    page.compute()
    settings = {"x": [3, 4, 5], "step": 0.4, "antennas": 8}
    wanted = replace(STUDY, settings=settings, seed=77).run(n_jobs=1, progress=False)
    assert [each.draws for each in page.plotted] == [1, 2, 3]
    np.testing.assert_array_equal(
        page.plotted[-1].values("only"), wanted.values("only")
    )
    assert page.bar.value == page.bar.max == 9 and "3 of 3" in page.note.value


def test_stop_ends_a_design_that_would_take_an_hour(monkeypatch):
    page = Page(monkeypatch, antennas=16)
    page.compute(meanwhile=page.stop.click)
    assert page.note.value.startswith("Stopped.") and not page.plotted


def test_no_job_is_waiting_when_the_workers_are_killed(monkeypatch):
    """If one is, loky now and then prints a traceback."""
    jobs, waiting = [], []

    class Watched(loky.ProcessPoolExecutor):
        def submit(self, *arguments):
            jobs.append(super().submit(*arguments))
            return jobs[-1]

        def shutdown(self, **options):
            waiting.append([job for job in jobs if not (job.running() or job.done())])
            super().shutdown(**options)

    monkeypatch.setattr(loky, "ProcessPoolExecutor", Watched)
    page = Page(monkeypatch, antennas=16, draws=100)
    page.compute(meanwhile=page.stop.click)
    assert jobs and waiting == [[]]


def test_running_the_cell_again_stops_the_old_bench(monkeypatch):
    page = Page(monkeypatch, antennas=16)
    page.compute(meanwhile=lambda: Page(monkeypatch))
    assert page.note.value.startswith("Stopped.")


@pytest.mark.parametrize(
    ("antennas", "reason"), [(1, "is &lt;too&gt; few"), (2, "RuntimeError: no answer")]
)
def test_impossible_settings_get_their_reason(monkeypatch, antennas, reason):
    page = Page(monkeypatch, antennas=antennas)
    page.compute()
    assert "cannot be used" in page.note.value and reason in page.note.value
    assert not page.plotted


def test_an_unknown_setting_is_refused(monkeypatch):
    with pytest.raises(ValueError, match="not 'power'"):
        Page(monkeypatch, power=3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("draws", [1, 2])
def test_the_first_wide_bands_do_not_set_the_scale(draws):
    def design(factor):
        return lambda rate, rng: {"sum_rate": factor * rate}

    def run(draws):
        factors = {"as printed": 3, "as printed, rescaled": 2, "fair": 1}
        designs = {name: design(factor) for name, factor in factors.items()}
        problem = lambda x, rng: x * rng.uniform(1, 2)  # noqa: E731
        return sweep(problem, designs, {"x": [1, 2]}, draws, n_jobs=1, progress=False)

    rates, gains = plot_bench(run(draws), run(20), "x").axes
    assert 6 < rates.get_ylim()[1] < 1.3 * 12
    assert {round(line.get_ydata()[0]) for line in gains.lines} == {0, 50, 200}
