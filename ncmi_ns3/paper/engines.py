"""The two ways to play a case under the paper's assumptions: in the slot model, and on ns-3's radios."""

from collections.abc import Sequence

from ncmi_ns3.errors import SimulationError
from ncmi_ns3.paper.cases import Case
from ncmi_ns3.theory import run_slots

PAPERS_ASSUMPTIONS = {"coordination": "genie", "pacing": "slotted", "lossless": True}


def in_slot_model(case: Case, schemes: Sequence[str]) -> dict[str, int]:
    return {scheme: run_slots(case.wants, scheme, case.seed).slots for scheme in schemes}


def in_ns3(case: Case, schemes: Sequence[str]) -> dict[str, int]:
    # Imported here so that the slot model's workers start quickly.
    from ncmi_ns3.runs.run import simulate
    from ncmi_ns3.scenario import Scenario

    packets = case.point.lost_packets
    scenario = Scenario(
        schemes=schemes,
        seed=case.seed,
        content={"packets": packets, "generation": packets},
        cellular={"wants": case.wants},
        repair=PAPERS_ASSUMPTIONS,
    )
    slots = {}
    for row in simulate(scenario).rows:
        # Leaving the case out would flatter the scheme.
        if not row["completed"]:
            raise SimulationError(f"scheme {row['scheme']!r} did not finish in ns-3 with wants {case.wants}")
        slots[row["scheme"]] = row["slots"]
    return slots


#: Each gives the completion time of each scheme, in slots.
ENGINES = {"slots": in_slot_model, "ns3": in_ns3}
