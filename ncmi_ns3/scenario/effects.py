"""Settings that are given, and can make no difference. They are warned of, never refused."""

from collections.abc import Iterable, Iterator
from typing import Any

from ncmi_ns3.scenario.model import Scenario
from ncmi_ns3.scenario.presets import PRESETS

NO_EFFECT = "has no effect, since"

_DEFAULTS = Scenario()
_ENVIRONMENT = "ns3::OkumuraHataPropagationLossModel::Environment"
_LINK_BUDGET = ("power_dbm", "antenna_gain_dbi", "noise_figure_db", "path_loss")
_PLACES = ("distance_m", "radius_m", "positions_m", "speed_mps")


def without_effect(scenario: Scenario, unused_attributes: Iterable[str] = ()) -> list[str]:
    """A line for each key that is not at its default, and that the other keys leave nothing to act on."""
    unused = {f"attributes.{name}": "the run makes no object that takes it" for name in unused_attributes}
    return _lines(unused | _idle(scenario))


def of_schemes(scenario: Scenario) -> list[str]:
    """The same for keys that none of the scenario's schemes reads. Each row of a sweep has one scheme and
    its own warnings, so these are for a run as a whole."""
    idle: dict[str, str] = {}
    if "fec" not in scenario.schemes:
        idle |= dict.fromkeys(_table("fec"), "no scheme is fec")
    if set(scenario.schemes) <= {"fec", "unicast"}:
        keys = [*_table("wifi"), *_keys("repair", "window", "priority", "blind_rounds", "control_loss")]
        idle |= dict.fromkeys([*keys, "devices.selfish"], "no scheme uses WiFi or statuses")
    if set(scenario.schemes) == {"unicast"}:
        keys = _keys("cellular", "mcs", "subframes", "rate_correction", "loss")
        idle |= dict.fromkeys([*keys, "energy.bearer_mw"], "no scheme uses the bearer")
    if set(scenario.schemes) == {"fec"} and not scenario.fec.unicast_repair:
        idle |= dict.fromkeys(_table("uplink"), "no scheme uses the uplink")
    return _lines({key: why for key, why in idle.items() if _is_set(scenario, key)})


def _idle(scenario: Scenario) -> dict[str, str]:
    idle = {key: why for why, keys in _idle_keys(scenario) for key in keys if _is_set(scenario, key)}
    if scenario._packets_given not in (None, _DEFAULTS.content.packets):
        idle["content.packets"] = (
            f"the size of content.{'video' if scenario.content.video else 'file'} decides it"
        )
    if _ENVIRONMENT in scenario.attributes:
        idle[f"attributes.{_ENVIRONMENT}"] = "ns-3 ignores it above 1500 MHz"
    return idle


def in_script(installed: Scenario, cell: Scenario, transfer: Scenario | None, scheme: str) -> list[str]:
    """The same for a script, given what it installed, and the scenarios that its two helpers were given."""
    idle, phones = _idle(installed), installed.devices.total
    for scenario in filter(None, (cell, transfer)):
        for why, keys in (
            ("the script places the phones", _keys("devices", *_PLACES)),
            ("the script builds its own WiFi", _table("wifi")),
            ("the helpers take them from ns-3's RngSeedManager", ["seed", "run"]),
            ("the helpers measure no energy", _table("energy")),
            ("only ncmi sweep and sweep() read it", ["sweep"]),
            (
                f"the script has {phones} phones",
                _keys("devices", "count", "groups") * (scenario.devices.total != phones),
            ),
            (f"NcmiHelper was given {scheme!r}", ["schemes"] * (scheme not in scenario.schemes)),
            (f"NcmiHelper was given {scheme!r}", _table("fec") * (scheme != "fec")),
        ):
            idle |= {key: why for key in keys if _is_set(scenario, key)}
    if transfer is not None:
        cells = [*_table("cellular"), *_table("uplink"), "attributes", "preset"]
        cells += _keys("devices", "doppler_hz", "mobility_trace", "origin_m")
        transfers = [
            *_table("content"),
            *_table("repair"),
            *_table("stream"),
            *_table("fec"),
            *_keys("devices", "selfish", "leaves"),
        ]
        for keys, ignored, used, helper in (
            (cells, transfer, cell, "EmbmsHelper"),
            (transfers, cell, transfer, "NcmiHelper"),
        ):
            differing = (
                key for key in keys if _is_set(ignored, key) and _value(ignored, key) != _value(used, key)
            )
            idle |= dict.fromkeys(differing, f"the scenario of the {helper} decides it")
    return _lines(idle)


def _idle_keys(scenario: Scenario) -> Iterator[tuple[str, list[str]]]:
    content, devices, cellular = scenario.content, scenario.devices, scenario.cellular
    wifi, repair = scenario.wifi, scenario.repair
    genie = repair.coordination == "genie"
    replaced = cellular.loss is not None or (cellular.wants is not None and repair.lossless)
    if wifi.fading != "correlated" and (cellular.fading != "correlated" or replaced):
        yield 'no link has fading = "correlated"', ["devices.doppler_hz"]
    if not wifi.background_mbps:
        yield "wifi.background_mbps is 0", ["wifi.background_stations"]
    if devices.total == 1:
        yield "there is one device", ["cellular.shadowing_distance_m"]
    if devices.count == 1:
        yield "no device has a neighbour", _keys("wifi", "loss", "fading")
        if not wifi.background_mbps:
            yield "no device has a neighbour", _keys("wifi", "power_dbm", "path_loss")
    if not cellular.shadowing_db:
        yield "cellular.shadowing_db is 0", _keys("cellular", "shadowing_distance_m", "shadowing_time_ms")
    if replaced:
        why = f"cellular.{'wants' if cellular.loss is None else 'loss'} replaces the bearer's radio errors"
        yield why, _keys("cellular", "fading", "rate_correction", "multipath")
        if genie:
            why += ", and the genie has no uplink"
            yield (
                why,
                [*_keys("cellular", *_LINK_BUDGET, "antennas", "snr_db", "snr_trace"), "devices.distance_m"],
            )
            if repair.lossless:
                yield (
                    "no link's losses depend on where the devices are",
                    _keys("devices", *_PLACES, "mobility_trace"),
                )
    if cellular.fading == "none":
        yield 'cellular.fading is "none"', ["cellular.multipath"]
    if cellular.snr_key:
        why = f"cellular.{cellular.snr_key} replaces the link budget"
        yield why, [*_keys("cellular", *_LINK_BUDGET), "devices.distance_m"]
    if cellular.snr_trace is None:
        yield "there is no cellular.snr_trace", ["cellular.snr_trace_offset_s"]
    if devices.mobility_trace is None:
        yield "there is no devices.mobility_trace", ["devices.origin_m"]
    else:
        unused = ["distance_m"] if wifi.background_mbps else ["distance_m", "radius_m"]
        yield "devices.mobility_trace places the devices", _keys("devices", *unused)
    if devices.positions_m and not devices.moving and not wifi.background_mbps:
        yield "devices.positions_m places the devices, and nobody walks", ["devices.radius_m"]
    if genie:
        yield "the genie hears every device", ["repair.blind_rounds"]
        yield "the genie has no uplink", _keys("uplink", "request_period_ms", "gain_db", "model")
    if content.packets <= content.generation and not content.video:
        yield "the content is one generation", _keys("repair", "window", "priority")


def _lines(idle: dict[str, str]) -> list[str]:
    return [f"{key} {NO_EFFECT} {why}" for key, why in idle.items()]


def _keys(table: str, *names: str) -> list[str]:
    return [f"{table}.{name}" for name in names]


def _table(table: str) -> list[str]:
    return _keys(table, *type(getattr(_DEFAULTS, table)).model_fields)


def _value(scenario: Scenario, key: str) -> Any:
    table, _, name = key.partition(".")
    return getattr(getattr(scenario, table), name) if name else getattr(scenario, table)


def _is_set(scenario: Scenario, key: str) -> bool:
    default = _value(_DEFAULTS, key)
    return _value(scenario, key) not in (default, PRESETS[scenario.preset].get(key, default))
