"""Runs seeded random scenarios in memory and in ns-3, and exits with 1 if any has a fault."""

import argparse
import importlib
import pprint
import sys
import time

from tests.soak.cases import draw_case
from tests.soak.judging import judge
from tests.soak.workers import verdicts

#: For each engine: its module, its default count, and the seeds that a process is given at a time.
ENGINES = {"memory": ("tests.soak.memory", 100_000, 200), "ns3": ("tests.soak.radio", 500, 1)}
_PROGRESS_LINES = 10


def main(arguments=None):
    options = _parser().parse_args(arguments)
    if options.replay is not None:
        return _replay(options.engine, options.replay)
    faults = 0
    for engine in ENGINES:
        if seeds := range(options.first_seed, options.first_seed + getattr(options, engine)):
            faults += _soak(engine, seeds, options.processes)
    return 1 if faults else 0


def _parser():
    parser = argparse.ArgumentParser(prog="wscripts/soak", description=__doc__)
    for engine, (_, count, _) in ENGINES.items():
        meaning = f"the number of scenarios in {engine} (default: {count})"
        parser.add_argument(f"--{engine}", type=_at_least(0), default=count, metavar="N", help=meaning)
    parser.add_argument("--first-seed", type=_at_least(0), default=0, metavar="SEED", help="default: 0")
    parser.add_argument("--processes", type=_at_least(1), default=1, metavar="N", help="default: 1")
    parser.add_argument(
        "--replay", type=_at_least(0), metavar="SEED", help="print and run only this scenario"
    )
    parser.add_argument("--engine", choices=ENGINES, default="memory", help="for --replay (default: memory)")
    return parser


def _at_least(least):
    def number(text):
        if int(text) < least:
            raise argparse.ArgumentTypeError(f"expected at least {least}")
        return int(text)

    return number


def _soak(engine, seeds, processes):
    """Returns the number of scenarios with a fault."""
    module, _, batch = ENGINES[engine]
    faults, patient, started = 0, 0, time.monotonic()
    for done, verdict in enumerate(verdicts(module, seeds, processes, batch), 1):
        patient += verdict.needed_patience
        if verdict.fault:
            faults += 1
            print(f"wscripts/soak --engine {engine} --replay {verdict.seed}  # {verdict.fault}", flush=True)
        if done == len(seeds) or done % max(len(seeds) // _PROGRESS_LINES, batch) == 0:
            print(
                f"{engine}: {done:,} of {len(seeds):,} in {time.monotonic() - started:.0f} s; "
                f"{faults} with a fault; {patient} served everyone only with the default repair.give_up_s",
                flush=True,
            )
    return faults


def _replay(engine, seed):
    module = importlib.import_module(ENGINES[engine][0])
    case = draw_case(seed)
    print(module.realise(case)[0].to_toml() if engine == "ns3" else pprint.pformat(case, width=110))
    verdict = judge(module.run, seed)
    patience = ", with the default repair.give_up_s" * verdict.needed_patience
    print(f"# {verdict.fault or 'no fault' + patience}")
    return 1 if verdict.fault else 0


if __name__ == "__main__":
    sys.exit(main())
