"""A study with controls: recomputed in Jupyter, and a stored grid on a static page."""

import asyncio
import os
import time
from collections.abc import Callable
from concurrent.futures import Future
from html import escape
from itertools import islice, product
from typing import Any

import ipywidgets as widgets
from matplotlib.figure import Figure

from mgmc.display.explorer import Slider, explore, show_widget
from mgmc.display.output import img_tag, render
from mgmc.display.plots import DESIGN_STYLE, plot_band
from mgmc.sweeps.results import Record, Results, from_records, grid
from mgmc.sweeps.run import run_draw, split_settings
from mgmc.sweeps.study import Study

#: The controls of the usual settings. They start at the paper's Table I.
CONTROLS = {
    "step": Slider("Step δ", [0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2], 0.4),
    "subgradient_steps": Slider("Sub-gradient iterations", [1, 2, 4, 8, 16]),
    "randomizations": Slider("Randomizations", [0, 1, 10, 100, 1000, 10_000], 100),
    "power_dbw": Slider("Total power (dBW)", range(-20, 41, 5)),
    "antennas": Slider("Antennas", [1, 2, 3, 4, 5, 6, 7, 8, 12, 16]),
    "groups": Slider("Groups", range(1, 9)),
    "group_size": Slider("Users per group", range(1, 9)),
    "seed": Slider("Seed", range(21)),
    "draws": Slider("Realisations", [1, 2, 3, 5, 10, 20, 50, 100]),
}

_running: set[asyncio.Task] = set()


def bench(
    study: Study,
    stored: Results,
    draw: Callable[[Results], Figure],
    alt: str,
    axis: str | None = None,
    **given: Any,
) -> None:
    """Display ``draw(results)`` with a control for each setting of a study.

    On a static page the controls are the swept settings, and move through ``stored``.
    In Jupyter the fixed settings, the seed and the number of realisations join them,
    and a button recomputes the study in other processes. Displaying computes nothing.

    Parameters
    ----------
    stored : Results
        What ``study`` gave.
    draw : callable
        Takes results in which only ``axis`` is swept. It runs between cells, so it
        should build a ``matplotlib.figure.Figure`` and leave pyplot alone.
    alt : str
        What the picture shows, for screen readers.
    axis : str, optional
        The swept setting that the figure plots along.
    **given
        For any setting, its starting value or its own :class:`Slider`. The values of
        a slider for ``axis`` are tuples.
    """
    usual = stored.settings | {name: (v,) for name, v in _fixed(stored).items()}
    if unknown := [name for name in given if name not in usual]:
        raise ValueError(f"the settings are {list(usual)}, not {unknown[0]!r}")
    sliders = {
        name: slider
        for name in CONTROLS | usual  # Table I first
        if name in usual
        if (slider := _control(name, usual[name], given.get(name), name == axis))
    }
    static = {}
    for name, values in stored.settings.items():
        if name != axis:
            start = sliders[name].values[sliders[name].start]
            start = start if start in values else None
            static[name] = Slider(sliders[name].label, values, start)
    if os.environ.get("MGMC_BUILDER"):
        explore(lambda **setting: draw(stored.at(**setting)), alt, **static)
    else:
        _stop()  # a cell that is run again loses its old Stop button
        first = stored.at(**{name: s.values[s.start] for name, s in static.items()})
        live = _Live(study, stored, draw, alt, sliders, first)
        show_widget(live.box, render(draw(first)), alt)


def _fixed(results: Results) -> dict[str, Any]:
    return results.fixed | {"seed": results.seed, "draws": results.draws}


def _control(name: str, values: tuple, given: Any, is_axis: bool) -> Slider | None:
    """The slider of a setting that has these stored values, if it can have one."""
    if isinstance(given, Slider):
        return given
    if is_axis or (name not in CONTROLS and len(values) == 1):
        return None
    known = CONTROLS.get(name) or Slider(name, values)
    if given is None:
        given = known.values[known.start]
        given = given if given in values else values[0]
    return Slider(known.label, sorted({*known.values, *values, given}), given)


def _stop(_: object = None) -> None:
    for task in list(_running):  # cells and widgets may have different threads
        task.get_loop().call_soon_threadsafe(task.cancel)


class _Live:
    """The widgets of one bench. Only one bench computes at a time."""

    def __init__(
        self,
        study: Study,
        stored: Results,
        draw: Callable[[Results], Figure],
        alt: str,
        sliders: dict[str, Slider],
        first: Results,
    ) -> None:
        self.study, self.stored, self.sliders = study, stored, sliders
        self.usual = first.settings | _fixed(first)
        self.image = lambda results: img_tag(render(draw(results)), alt)
        self.handles = {name: slider.widget() for name, slider in sliders.items()}
        self.run = widgets.Button(description="Run", button_style="primary")
        self.stop = widgets.Button(description="Stop", disabled=True)
        self.bar, self.note = widgets.IntProgress(), widgets.HTML()
        self.picture = widgets.HTML(self.image(first))
        row = widgets.HBox([self.run, self.stop, self.bar])
        self.box = widgets.VBox([*self.handles.values(), row, self.note, self.picture])
        for handle in self.handles.values():
            handle.style.description_width = "16em"
            handle.observe(self.look_up, "value")
        self.run.on_click(self.start)
        self.stop.on_click(_stop)
        self.look_up()

    def chosen(self) -> dict[str, Any]:
        values = {k: s.values[self.handles[k].value] for k, s in self.sliders.items()}
        return self.usual | values

    def look_up(self, _: object = None) -> None:
        """Show the stored result for the controls' settings, if there is one."""
        chosen, self.bar.value = self.chosen(), 0
        swept = self.stored.settings.items()
        found = self.stored.at(**{k: chosen[k] for k, v in swept if chosen[k] in v})
        if found.settings | _fixed(found) == chosen:
            self.picture.value = self.image(found)
            self.note.value = "The stored result. Press Run to recompute it."
        else:
            self.note.value = "<b>Press Run:</b> the picture is of other settings."

    def lock(self, busy: bool) -> None:
        self.stop.disabled = not busy
        for control in [self.run, *self.handles.values()]:
            control.disabled = busy

    def start(self, _: object) -> None:
        _stop()
        self.lock(True)
        task = asyncio.get_running_loop().create_task(self.compute())
        _running.add(task)
        task.add_done_callback(self.finish)

    def finish(self, task: asyncio.Task) -> None:
        _running.discard(task)
        if task.cancelled():
            self.note.value = f"Stopped. {self.note.value}"
        elif error := task.exception():
            self.note.value = (
                f"<b>These settings cannot be used.</b> {escape(str(error))}"
            )
        self.lock(False)

    async def compute(self) -> None:
        """Sweep realisation by realisation, and plot all that have finished."""
        from joblib.externals.loky import ProcessPoolExecutor, cpu_count

        self.bar.value, self.note.value = 0, "No realisation has finished yet."
        settings = self.chosen()
        seed, draws = settings.pop("seed"), settings.pop("draws")
        swept, fixed = split_settings(settings)
        points, designs = grid(swept), self.study.designs
        self.bar.max = draws * len(points)
        # Processes, since a thread cannot be stopped in the middle of a slow design.
        pool = ProcessPoolExecutor(workers := min(cpu_count(), 8))
        running: list[Future] = []
        try:
            solve = run_draw, self.study.make_system, designs
            cases = product(range(draws), points)
            jobs = (pool.submit(*solve, fixed | point, d, seed) for d, point in cases)
            records: list[list[Record]] = [[] for _ in points]
            for done in range(1, draws + 1):
                for at_point in records:
                    running += islice(jobs, 2 * workers - len(running))
                    at_point += await asyncio.to_thread(running[0].result)
                    del running[0]
                    self.bar.value += 1
                flat = [record for at_point in records for record in at_point]
                results = from_records(swept, fixed, list(designs), seed, flat)
                if failures := results.failures:
                    raise ValueError("{design!r} {status}".format(**failures[0]))
                self.picture.value = self.image(results)
                self.note.value = f"Showing {done} of {draws} realisations."
        finally:
            # Killed with a job not yet in its queue, loky prints a traceback. That
            # queue holds two jobs a worker, so the wait is short.
            while not all(job.running() or job.done() for job in running):
                time.sleep(0.01)
            pool.shutdown(wait=False, kill_workers=True)


def plot_bench(results: Results, full: Results, xlabel: str) -> Figure:
    """Sum rates and Algorithm 1's gains with 95% bands, over ``full``, dotted."""
    figure = Figure(figsize=(7, 3.9), layout="none")  # type: ignore[arg-type]
    rates, gains = figure.subplots(1, 2)
    figure.subplots_adjust(left=0.09, right=0.98, bottom=0.13, top=0.85, wspace=0.29)
    (x,), (full_x,) = results.settings.values(), full.settings.values()
    means = {name: (results.mean(name), full.mean(name)) for name in results.designs}
    leads = {
        name: (results.gain("as printed", name), full.gain("as printed", name))
        for name in ("fair", "as printed, rescaled")
    }
    for ax, unit, curves, floor in [(rates, 1, means, 0), (gains, 100, leads, -20)]:
        low, top = floor, 0
        for name, ((mean, _, high), (behind, _, _)) in curves.items():
            style = DESIGN_STYLE[name]
            ax.plot(full_x, unit * behind, ":", color=style["color"], linewidth=1.3)
            plot_band(ax, x, unit * mean, unit * (high - mean), **style)
            # The first bands are huge, and must not set the scale.
            low = min(low, *(1.1 * unit * mean))
            top = max(top, *(1.1 * unit * mean), *(1.3 * unit * behind))
        ax.set(xlabel=xlabel, ylim=(low, top))
    gains.axhline(0, color="black", linewidth=0.8)
    rates.set_ylabel("mean sum rate (bit/s/Hz)")
    gains.set_ylabel("gain of Algorithm 1 over each (%)")
    figure.legend(*rates.get_legend_handles_labels(), loc="upper center", ncols=2)
    return figure
