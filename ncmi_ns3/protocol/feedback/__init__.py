"""Feedback: the delivery in which a node knows only what it received.

The base station broadcasts each generation uncoded on the cellular *bearer*, which is *stage one*. The
*horizon* is the number of generations whose stage one is over. A device describes what it lacks in a
``Status``. It sends that to the base station on the uplink, where we call it a *report*, and to its
neighbours on WiFi. The base station asks for reports with a *poll*, and for help for a device with a *call*.

From the statuses, every node keeps its own picture of each generation, a *ledger*, and asks the scheme what
to send. A repair is a *mix*, a random linear combination, or an *XOR* of some packets.

A device (``device.py``) hands each event to these parts:

- ``progress.py``: what it knows of the transfer, and when it gives up. ``backlog.py``: what a status lists.
- ``reporting.py``: **when it sends a report, and why.**
- ``speaking.py``: **when it sends a status on WiFi, and why.** ``news.py`` judges what is worth saying.
- ``turns.py``: when it sends a repair. ``backoff.py`` keeps it from colliding with a hidden helper.
- ``stepping_in.py``: when it helps although the group's picture would never name it.
- ``hearing.py``: how well it hears each neighbour. ``wifi_queue.py``: the frames that its radio holds.
- ``sleeping.py``: when that radio sleeps.

The base station (``base_station.py``) has these:

- ``membership.py``: who is present, stuck or silent. ``device_estimate.py``: the quality of each one's links.
- ``sending_ahead.py`` and ``forecast.py``: mixes before any report asks. ``blind.py``: blind repairs.

Both have a ``group_view.py``, with a ``ledger.py`` for each generation and ``reported_reachability.py``, and
both take part in ``calls.py``. ``timers.py`` has every timer, and ``schedules.py`` the instants to send at.

Two rivals are made of the same parts: ``fec_local.py``, and ``microcast.py`` with ``shares.py``.
"""
