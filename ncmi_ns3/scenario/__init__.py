"""The validated description of a run, and how it is read from TOML."""

from ncmi_ns3.scenario.model import Scenario
from ncmi_ns3.scenario.reading import parse_assignments

__all__ = ["Scenario", "parse_assignments"]
