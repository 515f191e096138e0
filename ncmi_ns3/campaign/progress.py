"""The progress bar."""

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn


class Bar:
    """On a terminal it is redrawn. In a log, such as a cluster's, it is a line for each tenth of the work."""

    def __init__(self, shown: bool) -> None:
        console = Console(stderr=True, quiet=not shown)
        self._live = shown and (console.is_terminal or console.is_jupyter)
        self._progress = Progress(
            *(TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()),
            console=console,
            disable=not self._live,
            refresh_per_second=4,
            redirect_stdout=False,
        )
        self._task = self._progress.add_task("Loading ns-3", total=0)
        self._total = self._done = self._failed = 0
        self._said: set[str] = set()

    def expect(self, count: int) -> None:
        self._total += count
        self._progress.update(self._task, total=self._total)
        self._progress.start()

    def advance(self, failed: bool) -> None:
        self._done += 1
        self._failed += failed
        failures = f" ({self._failed:,} failed)" if self._failed else ""
        self._progress.update(self._task, completed=self._done, description=f"Simulating{failures}")
        if not self._live and self._done * 10 // self._total > (self._done - 1) * 10 // self._total:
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
