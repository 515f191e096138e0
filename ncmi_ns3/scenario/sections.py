"""The scenario's tables: each key with its type, range, default and meaning.

The text under a key is its only description: the manual, ``ncmi keys`` and error messages all show it.
Its first sentence must make sense alone. It may end with "See docs/PAGE.md.", which becomes a link.
"""

from itertools import accumulate
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field

MOST_DEVICES = 1000
# All on one WiFi channel hear each other, so a group's cost grows as the square of its size.
MOST_IN_GROUP = 250
#: A cell with more devices than this holds a *large crowd*. See docs/guide/crowds.md.
LARGE_CROWD = 250
MOST_PACKETS = 1 << 22
MOST_CONTENT_BYTES = 1 << 30
MOST_DEVICE_PACKETS = 100_000_000
# With the largest headers, a datagram of this much payload still fits one WiFi frame.
MOST_PACKET_BYTES = 1900
# From MCS 25 on, a block needs a code rate of about 0.93 or more in an MBSFN subframe.
LTE_PRBS = (6, 15, 25, 50, 75, 100)
HIGHEST_MCS = 24
MBSFN_SUBFRAMES = (1, 2, 3, 6, 7, 8)
LOWEST_SNR_DB, HIGHEST_SNR_DB = -50, 100
PHONE_HEIGHT_M = 1.5

_DSSS = {1.0: "DsssRate1Mbps", 2.0: "DsssRate2Mbps", 5.5: "DsssRate5_5Mbps", 11.0: "DsssRate11Mbps"}
_OFDM = (6, 9, 12, 18, 24, 36, 48, 54)
_ONE_STREAM_20_MHZ = (6.5, 13.0, 19.5, 26.0, 39.0, 52.0, 58.5, 65.0, 78.0)
#: For each standard, ns-3's name of the mode with each rate in Mb/s.
WIFI_MODES: dict[str, dict[float, str]] = {
    "802.11a": {rate: f"OfdmRate{rate}Mbps" for rate in _OFDM},
    "802.11g": _DSSS | {rate: f"ErpOfdmRate{rate}Mbps" for rate in _OFDM},
    "802.11n": {rate: f"HtMcs{mcs}" for mcs, rate in enumerate(_ONE_STREAM_20_MHZ[:8])},
    "802.11ac": {rate: f"VhtMcs{mcs}" for mcs, rate in enumerate(_ONE_STREAM_20_MHZ)},
}

Probability = Annotated[float, Field(ge=0, le=1)]
Index = Annotated[int, Field(ge=0)]
Coordinate = Annotated[float, Field(ge=-100_000, le=100_000)]
GroupSize = Annotated[int, Field(ge=1, le=MOST_IN_GROUP)]
Radius = Annotated[float, Field(ge=0, le=100_000)]
Point = tuple[Coordinate, Coordinate]
Fading = Literal["none", "independent", "correlated"]
Snr = Annotated[float, Field(ge=LOWEST_SNR_DB, le=HIGHEST_SNR_DB)]
Loss = Annotated[float, Field(ge=0, le=200)]
Offset = Annotated[float, Field(ge=0, le=1e9)]
MapCoordinate = Annotated[float, Field(ge=-1e8, le=1e8)]
Power = Annotated[float, Field(ge=0, le=1e6)]
Timer = Annotated[float, Field(ge=0, le=1e7)]
ParameterValue = bool | int | Annotated[float, Field(allow_inf_nan=True)] | str
_T = TypeVar("_T")


def for_each(value: _T | tuple[_T, ...], devices: int) -> tuple[_T, ...]:
    """Of a key that takes one value for all devices, or one for each."""
    return value if isinstance(value, tuple) else (value,) * devices


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        strict=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        ser_json_inf_nan="constants",
    )


class Content(Section):
    """What is delivered: seeded random bytes, a file or a video."""

    file: Path | None = None
    """A file to deliver, named relative to the scenario file. Each device writes out what it decodes."""
    packets: int = Field(256, ge=1, le=MOST_PACKETS)
    """The number of packets of seeded random bytes. The size of a file or video takes its place."""
    packet_bytes: int = Field(1024, ge=1, le=MOST_PACKET_BYTES)
    """The payload of one packet."""
    generation: int = Field(32, ge=1, le=256)
    """The number of packets that are coded together. A video's generations may be smaller."""
    video: Path | None = None
    """A video file or frame trace to deliver, in place of `file` and `packets`. See docs/guide/video.md."""


class Departure(Section):
    device: Index
    at_ms: float = Field(ge=0, le=1e9)
    notice: bool = False


class Arrival(Section):
    device: Index
    at_ms: float = Field(ge=0, le=3.6e6)


class Devices(Section):
    """The phones: how many there are, where they are and how they behave. Devices count from 0."""

    count: int = Field(5, ge=1, le=MOST_IN_GROUP)
    """The number of devices in each group. If it is not given, it follows from `devices.positions_m`,
    `cellular.wants` or a `wifi.loss` matrix."""
    distance_m: float = Field(1000.0, ge=1, le=100_000)
    """The distance from the base station to the group's centre. With all defaults, a device loses about 40%
    of the broadcast."""
    radius_m: float = Field(10.0, ge=0, le=10_000)
    """The radius of the disc on which a group's devices are placed uniformly at random."""
    positions_m: tuple[Point, ...] | None = Field(None, min_length=1, max_length=MOST_DEVICES)
    """The `[x, y]` of each device, in place of the disc. The base station is at the origin."""
    speed_mps: float = Field(0.0, ge=0, le=50)
    """The speed of a random walk. Along each axis, devices stay within `radius_m` of the group's centre, or
    of the box round `positions_m`."""
    doppler_hz: float = Field(10.0, gt=0, le=1000)
    """The Doppler frequency of `"correlated"` fading, on the cellular link and on WiFi. It does not follow
    from the speed."""
    selfish: tuple[Index, ...] = ()
    """The devices that receive and report as usual, but send no repairs."""
    leaves: tuple[Departure, ...] = ()
    """The devices that switch off, and when, as in `[{device = 0, at_ms = 150}]`. Time counts from the start
    of the transfer. With `notice = true`, a device says that it goes."""
    joins: tuple[Arrival, ...] = ()
    """The devices that come late, and when, as in `[{device = 2, at_ms = 400}]`, up to an hour after the
    start. See docs/guide/crowds.md."""
    battery: Probability | tuple[Probability, ...] = 1.0
    """The share of a full charge that a device has, or a list with one for each. One transfer is too short to
    change it. Schemes can read it, and on-demand reporting spares a weak battery."""
    groups: int = Field(1, ge=1, le=MOST_DEVICES)
    """The number of groups, spaced evenly round the base station at `distance_m`. Each has a WiFi channel and
    background stations of its own. Devices are numbered group by group, and lists and matrices cover them
    all."""
    mobility_trace: Path | None = None
    """A file of ns-2 movements or SUMO's FCD output, whose first `count` nodes the devices follow. See
    docs/guide/recordings.md."""
    origin_m: tuple[MapCoordinate, MapCoordinate] = (0.0, 0.0)
    """Where the point (0, 0) of `mobility_trace` lies, seen from the base station."""
    extra_loss_db: Loss | tuple[Loss, ...] = 0.0
    """The loss of walls, on all cellular links and on top of a given SNR too: one value for all devices, or
    one for each."""
    group_sizes: tuple[GroupSize, ...] | None = Field(None, min_length=1, max_length=MOST_DEVICES)
    """The number of devices in each group, in place of `count` and `groups`. A group of 1 is someone alone,
    whose WiFi is off. See docs/guide/crowds.md."""
    area_m: tuple[Radius, Radius] | None = None
    """The least and the greatest distance of a group's centre from the base station, in place of
    `distance_m`. Each group is placed at random on this ring, evenly by area."""
    without_wifi: tuple[Index, ...] = ()
    """The devices whose WiFi is off. They neither hear nor help their neighbours."""

    @property
    def moving(self) -> bool:
        """Whether any device may move."""
        return bool(self.speed_mps or self.mobility_trace)

    @property
    def sizes(self) -> tuple[int, ...]:
        """The number of devices in each group, whichever keys give it."""
        return self.group_sizes or (self.count,) * self.groups

    @property
    def total(self) -> int:
        """The number of devices in all groups."""
        return sum(self.sizes)

    @property
    def wifi_off(self) -> frozenset[int]:
        """The devices of ``without_wifi``, and those that ``group_sizes`` leaves alone."""
        sizes = self.group_sizes or ()
        alone = (end - 1 for size, end in zip(sizes, accumulate(sizes), strict=True) if size == 1)
        return frozenset((*self.without_wifi, *alone))


class Cellular(Section):
    """The cell, its broadcast bearer and its channel. See docs/model/radio-model.md."""

    prbs: int = Field(25, ge=6, le=273)
    """The bandwidth, in resource blocks of 12 subcarriers. 25 make a 5 MHz cell. LTE has 6, 15, 25, 50, 75 or
    100, and 5G the widths of TS 38.101-1."""
    # consistency.py enforces the limits in `json_schema_extra`, so that its errors can give the reason.
    mcs: int = Field(20, ge=0, json_schema_extra={"maximum": HIGHEST_MCS})
    """The modulation and coding scheme of the broadcast. A higher one is faster and loses more. 5G uses it
    only without `link_adaptation`, and then takes up to 28, or 27 with 256-QAM."""
    subframes: tuple[int, ...] = Field(
        MBSFN_SUBFRAMES, min_length=1, json_schema_extra={"items": {"enum": list(MBSFN_SUBFRAMES)}}
    )
    """The subframes of each 10 ms frame that carry the broadcast."""
    rate_correction: bool = True
    """Whether ns-3's error model is corrected for the higher code rate of a broadcast subframe. See
    docs/model/radio-model.md#the-rate-correction."""
    power_dbm: float = Field(43.0, ge=-50, le=80)
    """The transmit power of each cell."""
    antenna_gain_dbi: float = Field(15.0, ge=-30, le=40)
    """The antenna gain of each cell, on the broadcast and on the uplink."""
    noise_figure_db: float = Field(9.0, ge=0, le=30)
    """The noise figure of the devices' cellular receivers."""
    path_loss: Literal["okumura-hata", "cost231", "log-distance", "friis", "3gpp-uma"] = "okumura-hata"
    """The model of path loss between a cell and a device. See docs/model/radio-model.md#path-loss."""
    fading: Fading = "independent"
    """Rayleigh fading: `"independent"` is drawn anew for each transport block, and `"correlated"` changes at
    `devices.doppler_hz`."""
    multipath: Literal["flat", "epa", "eva", "etu", "mbsfn"] = "flat"
    """The delay profile, which makes fading differ between resource blocks. `fading` says how it changes in
    time. See docs/model/radio-model.md#antennas-and-multipath."""
    antennas: int = Field(1, ge=1, le=4)
    """The number of receive antennas at each device."""
    snr_db: Snr | tuple[Snr, ...] | None = None
    """The mean SNR per antenna and resource element, in place of the link budget: one value for all devices,
    or one for each. See docs/guide/recordings.md."""
    snr_trace: Path | tuple[Path, ...] | None = None
    """A file of that SNR over time, such as a drive-test log: one for all devices, or one for each. See
    docs/guide/recordings.md."""
    snr_trace_offset_s: Offset | tuple[Offset, ...] = 0.0
    """How far into `snr_trace` the transfer starts: one value for all devices, or one for each."""
    shadowing_db: float = Field(0.0, ge=0, le=30)
    """The standard deviation of log-normal shadowing."""
    shadowing_distance_m: float = Field(50.0, ge=0, le=100_000)
    """The distance at which the correlation of shadowing falls to 1/e. With 0, devices are independent."""
    shadowing_time_ms: float = Field(1000.0, ge=10, allow_inf_nan=True)
    """The time after which the correlation of shadowing falls to 1/e. With `inf`, shadowing belongs to the
    place, and changes only as a device moves."""
    other_cells_m: tuple[Point, ...] = Field((), max_length=60)
    """The `[x, y]` of further cells that send the same broadcast, and so strengthen it. They interfere with
    unicast, under `load`. See docs/model/radio-model.md#other-cells."""
    loss: Probability | tuple[Probability, ...] | None = None
    """The probability that a device loses an IP packet of the broadcast, independently of all others and in
    place of radio errors: one value for all devices, or one for each. With 5G it is that of losing each
    transmission of a block."""
    wants: tuple[tuple[Index, ...], ...] | None = Field(None, min_length=1, max_length=MOST_DEVICES)
    """Exactly which packets each device loses in stage one: a list for each device, with packets counted from
    0. Repairs still meet radio errors unless `repair.lossless` is set."""
    scheduling_period_ms: Literal[10, 20, 40, 80, 160, 320, 640, 1280, 2560, 5120, 10240] | None = None
    """The MCH scheduling period, at whose start its content is fixed. If it is unset, the bearer sends at
    once. See docs/model/timing.md."""
    core_delay_ms: float = Field(0.0, ge=0, le=1000)
    """The delay between the content's source and the cell, each way."""
    frequency_mhz: float = Field(2120.0, ge=600, le=7125)
    """The downlink's frequency, which acts on path loss alone. The uplink's is 9% lower."""
    interferers_m: tuple[Point, ...] = Field((), max_length=60)
    """The `[x, y]` of cells that never carry our broadcast or serve our devices. They interfere with the
    broadcast and with unicast. See docs/model/radio-model.md#other-cells."""
    load: Probability = 1.0
    """The share of the subframes in which each of `other_cells_m` and `interferers_m` sends unicast."""
    shadowing_cell_correlation: Probability = 0.0
    """The correlation between a device's shadowing from two cells."""
    signalling_mcs: Literal[2, 7, 13, 19] | None = None
    """The MCS of each scheduling period's first subframe, which carries the schedule as well as data. If it
    is unset, that subframe goes at `mcs`."""
    cqi_period_ms: int = Field(1, ge=1, le=320)
    """The period of each device's reports of its channel's quality (CQI). See docs/model/unicast.md."""
    feedback_delay_ms: int = Field(8, ge=1, le=100)
    """The time from a transmission until the cell can act on its ACK or NACK, or on CQI measured then."""
    feedback_loss: Probability = 0.0
    """The probability that a CQI report, an ACK or a NACK is lost."""
    block_error_target: float = Field(0.1, ge=0.001, le=0.9)
    """The share of first transmissions that link adaptation lets fail."""
    technology: Literal["lte", "nr"] = "lte"
    """LTE with eMBMS, or 5G NR with multicast. See docs/model/5g.md."""
    numerology: Literal[0, 1] = 0
    """5G's subcarrier spacing: 0 is 15 kHz with slots of 1 ms, and 1 is 30 kHz with slots of 0.5 ms."""
    mcs_table: Literal["64qam", "256qam"] = "64qam"
    """5G's table of modulation and coding schemes."""
    link_adaptation: Literal["worst-device", "worst-group", "off"] = "worst-device"
    """Whose CQI the rate of 5G's multicast follows. A group is judged by its best phone. With `"off"`, `mcs`
    holds."""
    harq: Literal["ack-nack", "nack-only", "none"] = "ack-nack"
    """The feedback on each block of 5G's multicast. With `"none"` and no `link_adaptation`, it is a broadcast
    to idle phones."""
    lowest_mcs: int = Field(0, ge=0, le=27)
    """The lowest MCS to which 5G's multicast adapts. A phone whose mean CQI is too low for it is out of
    coverage, and neither the rate nor HARQ heeds it."""

    @property
    def prb_hz(self) -> float:
        """The width of a resource block."""
        return 360e3 if self.technology == "nr" and self.numerology == 1 else 180e3

    @property
    def lte_prbs(self) -> int:
        """The resource blocks of an LTE carrier that is as wide, or else of the widest."""
        return min(round(self.prbs * self.prb_hz / 180e3), LTE_PRBS[-1])

    @property
    def has_neighbours(self) -> bool:
        """Whether there is any cell but the base station's."""
        return bool(self.other_cells_m or self.interferers_m)

    @property
    def snr_key(self) -> str | None:
        """The key that takes the place of the link budget, if one does."""
        return next((key for key in ("snr_db", "snr_trace") if getattr(self, key) is not None), None)

    def errors_replaced_by(self, lossless: bool) -> str | None:
        """The key that decides every loss on the bearer in place of the radio, given ``repair.lossless``."""
        if self.loss is not None:
            return "loss"
        return "wants" if self.wants is not None and lossless else None


class Uplink(Section):
    """The cellular link from the devices to the base station. See docs/model/radio-model.md#the-uplink."""

    loss: Probability = 0.0
    """The probability that a report is lost, on top of radio errors. With 1 the uplink is dead."""
    request_period_ms: Literal[1, 2, 5, 10, 20, 40, 80] | None = None
    """The period of a phone's scheduling requests. A report waits for the next one."""
    gain_db: float = Field(0.0, ge=-50, le=50)
    """A gain added to the uplink's budget. It stands for a real cell's several antennas and narrower
    grants."""
    model: Literal["lte", "delay"] = "lte"
    """`"lte"` is ns-3's LTE stack, and `"delay"` is a link calibrated against it that is quicker to
    simulate. With `"delay"`, which 5G always has, unicast takes a lighter downlink too.
    See docs/model/unicast.md."""


class Wifi(Section):
    """The ad hoc network among the devices of a group. See docs/model/radio-model.md#wifi."""

    standard: Literal["802.11a", "802.11g", "802.11n", "802.11ac"] = "802.11g"
    """The WiFi standard, on a channel of 20 MHz."""
    rate_mbps: float = 24.0
    """The rate of broadcast frames, which must be one that the standard has: 6 to 54 for 802.11a, 1 to 54 for
    g, 6.5 to 65 for n and 6.5 to 78 for ac. With n and ac the default is 26."""
    power_dbm: float = Field(16.0, ge=-50, le=40)
    """The transmit power of each device."""
    path_loss: Literal["log-distance", "friis"] = "log-distance"
    """The model of path loss between two devices."""
    fading: Fading = "none"
    """Rayleigh fading between two devices, of the same kinds as `cellular.fading`."""
    loss: Probability | tuple[tuple[Probability, ...], ...] = 0.0
    """The probability that a receiver loses a frame, on top of radio errors. With 1 WiFi is dead. A matrix,
    as in `[[0, 0.1], [0.3, 0]]`, has a row for each sender and a column for each receiver. A lost frame still
    occupies the channel."""
    background_mbps: float = Field(0.0, ge=0, le=200)
    """The mean load that other stations offer to the channel, all together."""
    background_stations: int = Field(2, ge=1, le=50)
    """The number of those stations. They stand within `devices.radius_m` of the group's centre."""
    power_save: bool = False
    """Whether the radios sleep while they have no work, and meet in common windows. See
    docs/model/energy.md#power-saving."""


class Repair(Section):
    """How the nodes coordinate the repair of losses. See docs/model/protocol.md."""

    coordination: Literal["feedback", "genie"] = "feedback"
    """With `"feedback"`, nodes know only what they are told over the radios. `"genie"` is the paper's
    scheduler, which knows everything."""
    pacing: Literal["free", "slotted"] = "free"
    """With `"free"`, each link sends at its own rate. With `"slotted"`, each sends one packet in a slot, as
    in the paper."""
    lossless: bool = False
    """Whether stage two is free of channel errors, at any distance. Under feedback, WiFi frames can still
    collide."""
    control_loss: Probability = 0.0
    """The share of the reports, statuses and polls that a node ignores although it received them."""
    window: int | None = Field(None, ge=1, le=64)
    """The number of generations that may be unconfirmed at once, under the genie too. If it is unset, it
    follows from the protocol's timers, or has no limit when `priority` is `"content"`."""
    blind_rounds: int = Field(30, ge=0, le=1000)
    """The most passes over the content that the base station makes for devices that it cannot hear."""
    give_up_s: float = Field(5.0, ge=0.5, le=3600)
    """The time without progress after which a device is given up."""
    priority: Literal["repair", "content"] = "repair"
    """What the bearer sends first when it has both: repairs or new content. This can change which scheme is
    fastest."""
    reporting: Literal["all", "on-demand"] = "all"
    """With `"all"`, every device reports to the base station. With `"on-demand"`, a group first repairs
    itself over WiFi, and one phone then asks for the rest. See docs/model/on-demand.md."""
    downlink: Literal["bearer", "unicast", "either"] = "bearer"
    """What carries the base station's repairs under on-demand reporting: the broadcast, unicast to the phone
    that asked, or whichever costs less spectrum."""

    @property
    def delivery(self) -> str:
        """The name of the delivery that these keys choose."""
        return self.coordination if self.reporting == "all" else self.reporting


class Stream(Section):
    """Content that is produced and played live."""

    rate_mbps: float | None = Field(None, ge=0.001, le=1000)
    """The rate at which packets are produced. If it is unset, all content is there at the start."""
    deadline_ms: float | None = Field(None, gt=0, le=1e9)
    """How long after its production a packet must be decoded. A later one is a miss, and a late video frame
    is not shown."""
    drop_late: bool = False
    """Whether repair stops for packets that are past their deadline and that no later frame needs."""


class Fec(Section):
    """The forward error correction of the schemes `fec` and `fec-local`. See docs/model/baselines.md."""

    overhead: float = Field(0.2, ge=0, le=10)
    """The coded packets that follow each generation unasked, as a share of its size, rounded up."""
    unicast_repair: bool = True
    """Whether devices then fetch by unicast what they still lack."""
    code: Literal["mixes", "raptorq"] = "mixes"
    """Random mixes of each generation, or RaptorQ over the whole file.
    See docs/model/baselines.md#raptorq."""


class Energy(Section):
    """The powers and timers of the energy model. See docs/model/energy.md."""

    wifi_send_mw: Power = 1140.0
    """The WiFi radio's power while it sends."""
    wifi_receive_mw: Power = 939.0
    """The WiFi radio's power while it receives."""
    wifi_idle_mw: Power = 819.0
    """The WiFi radio's power while it listens."""
    wifi_sleep_mw: Power = 99.0
    """The WiFi radio's power while it sleeps, under `wifi.power_save`."""
    wifi_tail_ms: Timer = 238.0
    """How long the WiFi radio stays on after its last work."""
    idle_mw: Power = 15.0
    """The cellular radio's power while it is not connected."""
    bearer_mw: Power = 1288.04
    """The cellular radio's power in a subframe of the broadcast."""
    promotion_mw: Power = 1210.7
    """The cellular radio's power while it connects."""
    promotion_ms: Timer = 260.0
    """How long the cellular radio takes to connect."""
    connected_mw: Power = 1288.04
    """The cellular radio's power just after a unicast packet."""
    connected_ms: Timer = 100.0
    """How long after a unicast packet `connected_mw` is drawn."""
    tail_mw: Power = 1060.0
    """The cellular radio's power from the end of `connected_ms` until it disconnects."""
    tail_ms: Timer = 11576.0
    """How long after a unicast packet the cellular radio disconnects."""
    send_mw_per_mbps: Power = 438.39
    """The further power for each Mb/s that the cellular radio sends."""
    receive_mw_per_mbps: Power = 51.97
    """The further power for each Mb/s that the cellular radio receives."""
    profile: Literal["lte-2012", "pixel-6", "pixel-6-5g"] = "lte-2012"
    """A phone's set of the values above. Keys given beside it win. See docs/model/energy.md#profiles."""


class Tables(Section):
    """A scenario's values, each checked alone."""

    schemes: tuple[str, ...] = Field(("batch", "instant"), min_length=1)
    """The schemes to run, each in a simulation of its own. See docs/guide/schemes.md."""
    seed: int = Field(1, ge=1, le=2**31 - 1)
    """ns-3's RngSeed."""
    run: int = Field(1, ge=0, le=2**31 - 1)
    """ns-3's RngRun. With the seed it decides positions, losses, coefficients and content, so change it for
    an independent repetition."""
    preset: Literal["none", "deployed", "macro", "macro-5g"] = "none"
    """A set of values that go together. Keys given beside it win. See docs/model/deployed.md."""
    content: Content = Content()
    devices: Devices = Devices()
    cellular: Cellular = Cellular()
    uplink: Uplink = Uplink()
    wifi: Wifi = Wifi()
    repair: Repair = Repair()
    stream: Stream = Stream()
    fec: Fec = Fec()
    energy: Energy = Energy()
    parameters: dict[str, dict[str, ParameterValue | tuple[ParameterValue, ...]]] = Field(
        default_factory=dict
    )
    """A table for each scheme that has parameters of its own, as in `parameters.my-scheme.threshold`. See
    docs/guide/schemes.md#parameters."""
    attributes: dict[str, bool | int | float | str] = Field(default_factory=dict)
    """Defaults for ns-3's own attributes, by their full names. See
    docs/reference/scenario.md#ns-3-attributes."""
    sweep: dict[str, Any] = Field(default_factory=dict)
    """The grid of settings and the options that `ncmi sweep` reads. See docs/guide/campaigns.md."""
    compare: dict[str, Any] = Field(default_factory=dict)
    """What `ncmi compare` tunes, compares and reports. See docs/guide/compare.md."""
