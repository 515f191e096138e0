"""Takes ns-3's environment variables into a scenario, which then says all that decides the run."""

from typing import Any

from ncmi_ns3.errors import InputError
from ncmi_ns3.scenario import Scenario
from ncmi_ns3.sim.runtime import attributes, environment
from ncmi_ns3.sim.runtime.environment import ATTRIBUTES, GLOBALS

_KEYS = {"RngSeed": "seed", "RngRun": "run"}


def with_environment(scenario: Scenario) -> tuple[Scenario, list[str]]:
    """What the scenario sets itself comes first. Also gives a warning for each value that is left out."""
    values: dict[str, Any] = {}
    left_out = []
    for name, text in environment.read(GLOBALS).items():
        if name not in _KEYS:
            left_out.append(f"{GLOBALS}: {name} is not recorded in the scenario; only RngSeed and RngRun are")
        elif _KEYS[name] not in scenario.model_fields_set:
            values[_KEYS[name]] = int(text) if text.strip().isdecimal() else text
    for name, text in environment.read(ATTRIBUTES).items():
        if name in attributes.DECIDED_BY:
            left_out.append(
                f"{ATTRIBUTES}: {name} has no effect, since it follows from {attributes.DECIDED_BY[name]}"
            )
        elif name not in attributes.names():
            left_out.append(f"{ATTRIBUTES}: {name} has no effect, since no module that a run uses has it")
        elif name not in scenario.attributes:
            values[f"attributes.{name}"] = text
    try:
        taken = scenario.with_values(values) if values else scenario
        attributes.check(
            {name: text for name, text in taken.attributes.items() if name not in scenario.attributes}
        )
    except InputError as error:
        raise InputError(f"{error} (from {GLOBALS} or {ATTRIBUTES})") from None
    return taken, left_out
