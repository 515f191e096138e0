"""``ncmi run``: the main job."""

import atexit
import contextlib
import gc
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ncmi_ns3.cli.plugins import PluginOption
from ncmi_ns3.errors import InputError, warn

if TYPE_CHECKING:
    from ncmi_ns3.runs.run import Result

Assignments = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Set a scenario key, as in cellular.loss=0.4. Repeatable."
    ),
]

# Heading, column and format.
_TABLE = (
    ("total\nms", "total_ms", ",.1f"),
    ("finishers\nms", "finishers_ms", ",.1f"),
    ("unreached\nby cell", "devices_unreached", ","),
    ("limit\nms", "limit_ms", ",.1f"),
    ("\nslots", "slots", ","),
    ("goodput\nMb/s", "goodput_mbps", ".2f"),
    ("cellular\nrepairs", "cellular_repairs", ","),
    ("bearer\nms", "cellular_airtime_ms", ",.0f"),
    ("WiFi\nrepairs", "wifi_repairs", ","),
    ("delay\nms", "decode_delay_mean_ms", ",.1f"),
    ("missed\ndeadline", "deadline_miss_ratio", ".1%"),
    ("frames\nshown", "frames_shown_ratio", ".1%"),
    ("\nfreezes", "freezes", ",.1f"),
    ("frozen\nms", "freeze_ms", ",.0f"),
    ("PSNR\ndB", "psnr_db", ".1f"),
    ("packets\ndropped", "packets_dropped", ","),
)
_ALWAYS_SHOWN = ("total_ms", "cellular_repairs", "wifi_repairs")


def run(
    scenario: Annotated[
        Path | None, typer.Argument(metavar="[SCENARIO.toml]", help="Without one, every key has its default.")
    ] = None,
    assignments: Assignments = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="A new or empty folder.", show_default="results, results-2, ..."),
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an earlier run in DIR.")] = False,
    traces: Annotated[bool, typer.Option(help="Write captures, flows and events.")] = True,
    rng_run: Annotated[int | None, typer.Option("--RngRun", metavar="N", help="As --set run=N.")] = None,
    rng_seed: Annotated[int | None, typer.Option("--RngSeed", metavar="N", help="As --set seed=N.")] = None,
    plugin: PluginOption = None,
) -> None:
    """Deliver content with each scheme in ns-3, and compare them."""
    from ncmi_ns3.scenario import Scenario, parse_assignments
    from ncmi_ns3.schemes.plugin_file import load_plugins, unused_plugins
    from ncmi_ns3.schemes.registry import registered_schemes
    from ncmi_ns3.sim.output.folder import free_name

    values = parse_assignments(assignments or [])
    for option, key, number in (("--RngRun", "run", rng_run), ("--RngSeed", "seed", rng_seed)):
        if number is not None:
            if key in map(str.lower, values):
                raise InputError(f"{option} and --set {key} are the same setting; give one")
            values[key] = number
    settings = Scenario.load(scenario, values) if scenario else Scenario().with_values(values)
    warn(unused_plugins(load_plugins(plugin or []), settings.schemes))
    from ncmi_ns3.runs.run import simulate

    with _progress_bar() as progress:
        out = out or (Path("results") if overwrite else free_name(Path("results")))
        result = simulate(settings, out, traces=traces, overwrite=overwrite, progress=progress)
    _print_table(result)
    _print_unfinished(result)
    _print_warnings(result)
    print(f"Results are in {out}; open {out / 'report.html'}")
    if not (plugin or registered_schemes()):  # a user's code may leave its files for the collector to close
        # Python's last collection would have cppyy compile destructors, for a tenth of a short run's time.
        atexit.register(gc.freeze)


@contextlib.contextmanager
def _progress_bar() -> Iterator[Callable[[str, float], None]]:
    """On a terminal a bar, and elsewhere a line for each scheme."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Loading ns-3", total=None)
        begun = set()

        def advance(scheme: str, share: float) -> None:
            if scheme not in begun and not console.is_terminal:
                console.print(f"Simulating {scheme}", markup=False)
            begun.add(scheme)
            bar.update(task, description=f"Simulating {scheme}", total=1, completed=share)

        yield advance


def _print_table(result: "Result") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    # These two say something only where a device did not finish, or was out of coverage.
    rows = [
        row
        | {
            "finishers_ms": None if row["completed"] else row["finishers_ms"],
            "devices_unreached": row["devices_unreached"] or None,
        }
        for row in result.rows
    ]
    shown = [
        (heading, name, spec)
        for heading, name, spec in _TABLE
        if name in _ALWAYS_SHOWN or any(row[name] is not None for row in rows)
    ]
    table = Table("\nscheme", box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in ("\ndone", "stage one\nloss", *(heading for heading, _, _ in shown)):
        table.add_column(heading, justify="right")
    for row in rows:
        cells = (_format(row[name], spec) for _, name, spec in shown)
        done = f"{row['devices_completed']}/{row['devices']}"
        table.add_row(row["scheme"], done, _format(row["stage_one_loss"], ".0%"), *cells)
    # Wide enough that no figure is ever cut short.
    Console(width=200).print(table)
    if any(row["finishers_ms"] is not None for row in rows):
        print("Finishers ms is the time until the last of only those devices that finished.")
    print()


def _format(value: Any, spec: str) -> str:
    return "-" if value is None else format(value, spec)


def _print_unfinished(result: "Result") -> None:
    from ncmi_ns3.sim.measures.reasons import DROPPED

    for scheme, devices in result.devices.items():
        by_reason: dict[str, list[str]] = {}
        for row in devices:
            if not row["completed"] and row["reason"] != DROPPED:
                by_reason.setdefault(row["reason"], []).append(str(row["device"]))
        for reason, numbers in by_reason.items():
            print(f"{scheme}: device{'s' * (len(numbers) > 1)} {', '.join(numbers)} did not finish: {reason}")


def _print_warnings(result: "Result") -> None:
    """Those of the rows. What concerns the settings has been said already."""
    from ncmi_ns3.scenario.effects import NO_EFFECT
    from ncmi_ns3.sim.measures.cautions import SEPARATOR

    schemes: dict[str, list[str]] = {}
    for row in result.rows:
        for warning in (row["warnings"] or "").split(SEPARATOR):
            if warning and NO_EFFECT not in warning:
                schemes.setdefault(warning, []).append(row["scheme"])
    for warning, names in schemes.items():
        typer.echo(f"ncmi: warning: {', '.join(names)}: {warning}", err=True)
