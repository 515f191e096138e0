"""The validated description of a run, and how it is read from TOML."""

from ncmi_ns3.scenario.model import Scenario, checked_scenario
from ncmi_ns3.scenario.reading import parse_assignments

__all__ = ["Scenario", "checked_scenario", "parse_assignments"]
