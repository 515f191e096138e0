"""The progress bar."""

import importlib
import time
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

_REDRAWS_PER_S = 4


class Bar:
    """On a terminal and in a notebook it is redrawn. In a log it is a line for each tenth of the work."""

    def __init__(self, shown: bool) -> None:
        console = Console(stderr=True, quiet=not shown)
        # Rich's own live display would need ipywidgets there.
        self._in_notebook = shown and console.is_jupyter
        self._live = shown and console.is_terminal and not console.is_jupyter
        self._display: Any = None
        self._drawn_at = 0.0
        self._progress = Progress(
            *(TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()),
            console=console,
            disable=not self._live,
            refresh_per_second=_REDRAWS_PER_S,
            redirect_stdout=False,
        )
        self._task = self._progress.add_task("Loading ns-3", total=0)
        self._total = self._done = self._failed = 0
        self._said: set[str] = set()

    def expect(self, count: int) -> None:
        self._total += count
        self._progress.update(self._task, total=self._total)
        self._progress.start()
        self._draw_in_notebook()

    def advance(self, failed: bool) -> None:
        self._done += 1
        self._failed += failed
        failures = f" ({self._failed:,} failed)" if self._failed else ""
        self._progress.update(self._task, completed=self._done, description=f"Simulating{failures}")
        if self._in_notebook:
            if time.monotonic() > self._drawn_at + 1 / _REDRAWS_PER_S:
                self._draw_in_notebook()
        elif not self._live and self._done * 10 // self._total > (self._done - 1) * 10 // self._total:
            self._progress.console.out(
                f"{self._done:,} of {self._total:,} simulated{failures}", highlight=False
            )

    def say_once(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self._progress.console.out(text, highlight=False)

    def close(self) -> None:
        if self._live:
            self._progress.stop()
        elif self._display:
            self._draw_in_notebook()

    def _draw_in_notebook(self) -> None:
        if self._display:
            self._display.update(self._progress)
        elif self._in_notebook:
            self._display = importlib.import_module("IPython.display").display(
                self._progress, display_id=True
            )
        self._drawn_at = time.monotonic()
