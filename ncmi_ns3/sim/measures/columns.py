"""The columns of summary.csv, devices.csv and events.csv, in the files' order, each with its meaning.

This is their only description: the manual's page of columns is made from it. A meaning may end with
"See docs/PAGE.md.", which becomes a link. A new column goes after the old ones.
"""

SUMMARY_MEANINGS = {
    "scheme": "The scheme's name.",
    "seed": "The scenario's `seed`.",
    "run": "The scenario's `run`.",
    "completed": "Whether every device decoded everything.",
    "devices": "The number of devices.",
    "devices_completed": "The number of devices that decoded everything.",
    "slots": "With slotted pacing, the number of slots in which a repair was sent on either link.",
    "total_ms": (
        "The time from the transfer's start until the last device has decoded everything. It is empty unless "
        "`completed`. A broadcast starts when the bearer takes its first packet, and a download when the "
        "applications start."
    ),
    "finishers_ms": "As `total_ms`, but over only the devices that finished.",
    "repair_ms": (
        "`total_ms` less the time that stage one takes alone, without loss. It is empty for `unicast` and "
        "`microcast`, which have no stage one, and with 5G."
    ),
    "limit_ms": (
        "A time that no scheme could beat after this run's stage-one losses. It is empty unless `completed`, "
        "for a scheme that may use unicast, and with 5G. See docs/model/radio-model.md#the-cut-set-limit."
    ),
    "goodput_mbps": "The content's bits divided by `total_ms`.",
    "stage_one_packets": "The `original` datagrams sent: the content, broadcast uncoded.",
    "stage_one_loss": "The share of those that a device lost, as a mean over the devices that stayed.",
    "cellular_repairs": "The `xor`, `coded` and `symbol` datagrams sent on the bearer.",
    "wifi_repairs": "The `xor` and `coded` datagrams sent over WiFi.",
    "blind_repairs": (
        "Those of `cellular_repairs` that were for devices that the base station could not hear."
    ),
    "control_packets": "The `status`, `poll`, `call` and `request` datagrams sent, on all links.",
    "cellular_bytes": "The IP bytes sent on the bearer.",
    "wifi_bytes": "The IP bytes sent over WiFi.",
    "uplink_bytes": "The IP bytes sent on the uplink.",
    "control_bytes": "The IP bytes of `control_packets`.",
    "control_share": "`control_bytes` as a share of the bytes of all links.",
    "cellular_airtime_ms": "The summed length of the subframes or slots that the bearer used.",
    "wifi_airtime_ms": "The summed length of the devices' WiFi frames.",
    "decode_delay_mean_ms": (
        "The mean time from a packet's release until a device decodes it, over all packets and the devices "
        "that stayed. It is empty if a packet was never decoded."
    ),
    "decode_delay_p95_ms": (
        "The 95th percentile of that time. It is empty if it would have to include a packet that was never "
        "decoded."
    ),
    "inorder_delay_mean_ms": (
        "As `decode_delay_mean_ms`, but until the packet and all earlier ones are decoded."
    ),
    "inorder_delay_p95_ms": "The 95th percentile of that time.",
    "deadline_miss_ratio": (
        "With `stream.deadline_ms`, the share of packets that were decoded late or never, over the devices "
        "that stayed."
    ),
    "useless_receptions": "The repairs received that added nothing, summed over devices.",
    "fairness": (
        "Jain's index of the WiFi repairs that each of the N devices sent, selfish ones included. 1 is even, "
        "and 1/N means a single sender."
    ),
    "cellular_channel_losses": "The datagrams sent on the bearer and not received, summed over devices.",
    "cellular_queue_drops": "The datagrams that the bearer's queue refused.",
    "wifi_channel_losses": (
        "The missed WiFi receptions other than `wifi_collisions`, summed over the devices of the sender's "
        "group that have WiFi, in range or not, and awake or not."
    ),
    "wifi_collisions": (
        "The missed receptions of WiFi frames that overlapped another, summed over the devices in the "
        "sender's range. A device is taken to be in range if it ever heard that sender, or if the sender "
        "never had a frame alone on the air."
    ),
    "wifi_queue_drops": "The WiFi frames dropped before transmission, or still queued 10 s after the end.",
    "uplink_losses": "The reports sent on the uplink that never arrived.",
    "rejected_datagrams": "The malformed or foreign datagrams received.",
    "warnings": (
        "Whatever makes the row mean something else than it seems. See docs/reference/output.md#warnings."
    ),
    "cellular_block_loss": (
        "The share of the bearer's transport blocks that a device's radio lost, as a mean over all devices. "
        "Only blocks exposed to radio errors count, so it is empty with `cellular.loss`. With 5G it is "
        "of all first transmissions. `ncmi verify` cannot audit it, since captures hold packets."
    ),
    "cellular_prb_ms": (
        "The spectrum used: the downlink's resource blocks times subframes, for broadcast and unicast. It is "
        "the sum of `prbs` in transmissions.csv. See docs/model/energy.md#spectrum."
    ),
    "unicast_packets": "The `direct` datagrams sent on the unicast downlink.",
    "downlink_bytes": "The IP bytes of `unicast_packets`.",
    "wifi_energy_j": (
        "The energy of a device's WiFi radio, as a mean over all devices. See docs/model/energy.md#energy."
    ),
    "cellular_energy_j": "The energy of a device's cellular radio, as a mean over all devices.",
    "tail_energy_j": "The part of `cellular_energy_j` that is spent staying connected after unicast packets.",
    "energy_fairness": "Jain's index of the devices' whole energy. 1 is even.",
    "frames_shown_ratio": (
        "The share of a video's frames that were shown, as a mean over the devices that stayed. See "
        "docs/guide/video.md."
    ),
    "freezes": "The number of stretches of frames not shown, as a mean over the devices that stayed.",
    "freeze_ms": "The whole length of those stretches, as a mean over the devices that stayed.",
    "psnr_db": "The PSNR of the screens against the source, from the mean error of the devices that stayed.",
    "packets_dropped": (
        "With `stream.drop_late`, the packets never decoded, summed over the devices that stayed."
    ),
    "energy_j": "The energy of both of a device's radios, as a mean over all devices.",
    "uplink_prb_ms": (
        "The uplink's resource blocks times subframes in which phones sent data. It is an upper bound, as "
        "the scheduler gives out the whole band even for one report. 5G adds its CQI, ACKs and NACKs. "
        "See docs/model/energy.md#spectrum."
    ),
    "reserved_prb_ms": (
        "As `cellular_prb_ms`, but with all the broadcast subframes of each scheduling period that had data."
    ),
    "cellular_wakeups": "The times that a device's cellular radio connected, as a mean over all devices.",
    "devices_unreached": (
        "The number of devices that got no datagram from the cell, as those out of coverage do. Neighbours "
        "may still have served them."
    ),
    "wifi_sleep_ms": "With `wifi.power_save`, the time that a radio slept, as a mean over all devices.",
}

DEVICE_MEANINGS = {
    "device": "The device's number, from 0.",
    "x_m": "Its x at the start. The base station is at the origin.",
    "y_m": "Its y at the start.",
    "mbms_address": "Its IP address on the bearer.",
    "wifi_address": "Its IP address on WiFi.",
    "uplink_address": "Its IP address on the uplink. It is empty if the scheme needs no uplink.",
    "completed": "Whether it decoded everything.",
    "completion_ms": "When it had decoded everything, counted as `total_ms` is.",
    "reason": "Why it did not finish: what kept each of the two links from serving it.",
    "stage_one_lost": "The number of packets that it lost in stage one.",
    "packets_decoded": "The number of packets that it has at the end.",
    "mbms_received": "The datagrams that its application got from the bearer.",
    "wifi_received": "The datagrams that its application got over WiFi.",
    "wifi_sent": "The datagrams that its application sent over WiFi.",
    "uplink_sent": "The datagrams that its application sent on the uplink.",
    "uplink_delivered": "Those of `uplink_sent` that the base station got.",
    "wifi_repairs": "The `xor` and `coded` datagrams that it sent.",
    "useless_receptions": "The repairs that it received and that added nothing.",
    "decode_delay_mean_ms": "The mean time from a packet's release until it decoded the packet.",
    "inorder_delay_mean_ms": "The same, until it had decoded the packet and all earlier ones.",
    "deadline_miss_ratio": "With `stream.deadline_ms`, the share of packets that it decoded late or never.",
    "group": "The number of its group.",
    "wifi_part": (
        "Its connected component, named by the first device to which a chain of possible WiFi links joins "
        "it. With movement or WiFi fading, only `wifi.loss` and the groups make a link impossible. Under "
        "`fec` and `unicast`, each device stands alone."
    ),
    "downlink_received": "The datagrams that its application got by unicast.",
    "wifi_energy_j": "The energy of its WiFi radio.",
    "cellular_energy_j": (
        "The energy of its cellular radio, which is the sum of the next five columns. See "
        "docs/model/energy.md#energy."
    ),
    "idle_energy_j": "The cellular energy spent while not connected.",
    "bearer_energy_j": "The further cellular energy spent on receiving the broadcast.",
    "promotion_energy_j": "The cellular energy spent on connecting.",
    "connected_energy_j": "The cellular energy spent on unicast packets and just after them.",
    "tail_energy_j": "The cellular energy spent on staying connected after that.",
    "frames_shown_ratio": "The share of a video's frames that it showed.",
    "freezes": "The number of stretches of frames that it did not show.",
    "freeze_ms": "The whole length of those stretches.",
    "psnr_db": "The PSNR of its screen against the source.",
    "packets_dropped": "With `stream.drop_late`, the packets that it never decoded.",
    "energy_j": "The sum of `wifi_energy_j` and `cellular_energy_j`.",
    "joined_ms": (
        "If it joined late, when, counted as `total_ms` is. Its losses, delays and energy count from then."
    ),
    "cellular_wakeups": "The times that a unicast packet found its cellular radio idle, and made it connect.",
    "wifi_sleep_ms": "With `wifi.power_save`, how long its WiFi radio slept while its energy was counted.",
}

EVENT_MEANINGS = {
    "time_s": "The simulated time, by the clock of the captures.",
    "node": "A device's number, or −1 for the base station.",
    "event": (
        "`send` (handed to the socket), `receive`, `decode`, `complete`, `join` or `leave`; and for the WiFi "
        "radio, `sleep` or `wake`."
    ),
    "link": "For a datagram: `cellular`, `wifi`, `uplink` or `downlink`.",
    "kind": "For a datagram, its kind. See docs/reference/wire-format.md.",
    "sender": "For a datagram, the node that sent it.",
    "bytes": "For a datagram, its IP bytes.",
    "generation": "For data and for `decode`, the generation's number.",
    "packet": "For `original`, `direct` and `decode`, the packet's number within the whole content.",
    "useful": (
        "For data received, whether it raised the device's rank. A `symbol` counts as useful until the "
        "device has finished."
    ),
    "delay_ms": "For `decode`, the time since the packet's release.",
    "why": "For `send`, one word for what made the node send. See docs/model/protocol.md#why-a-node-sends.",
}

COLUMNS = tuple(SUMMARY_MEANINGS)
DEVICE_COLUMNS = tuple(DEVICE_MEANINGS)

#: Those of the summary that hold text.
TEXTS = ("scheme", "warnings")
