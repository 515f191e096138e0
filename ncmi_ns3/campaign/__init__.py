"""Campaigns: a grid of settings times many runs, on this machine's cores or on a Dask cluster."""

from typing import TYPE_CHECKING

__all__ = ["sweep"]

if TYPE_CHECKING:
    from ncmi_ns3.campaign.lifecycle import sweep
else:

    def __getattr__(name):
        # On demand, since workers and the slot model's figures import this package and need none of it.
        if name != "sweep":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from ncmi_ns3.campaign.lifecycle import sweep

        return sweep
