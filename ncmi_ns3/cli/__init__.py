"""The ``ncmi`` command. Each command imports what it needs when it runs, so that ``--help`` is instant."""

from ncmi_ns3.cli.app import main

__all__ = ["main"]
