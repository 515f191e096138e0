"""The columns of summary.csv and devices.csv. docs/output.md defines each."""

COLUMNS = (
    *("scheme", "seed", "run", "completed", "devices", "devices_completed"),
    *("slots", "total_ms", "finishers_ms", "repair_ms", "limit_ms", "goodput_mbps"),
    *("stage_one_packets", "stage_one_loss", "cellular_repairs", "wifi_repairs", "blind_repairs"),
    *("control_packets", "cellular_bytes", "wifi_bytes", "uplink_bytes", "control_bytes", "control_share"),
    *("cellular_airtime_ms", "wifi_airtime_ms"),
    *("decode_delay_mean_ms", "decode_delay_p95_ms", "inorder_delay_mean_ms", "inorder_delay_p95_ms"),
    *("deadline_miss_ratio", "useless_receptions", "fairness"),
    *("cellular_channel_losses", "cellular_queue_drops"),
    *("wifi_channel_losses", "wifi_collisions", "wifi_queue_drops", "uplink_losses", "rejected_datagrams"),
    "warnings",
    *("cellular_block_loss", "cellular_prb_ms", "unicast_packets", "downlink_bytes"),
    *("wifi_energy_j", "cellular_energy_j", "tail_energy_j", "energy_fairness"),
    *("frames_shown_ratio", "freezes", "freeze_ms", "psnr_db", "packets_dropped"),
)

#: Those that hold text.
TEXTS = ("scheme", "warnings")

DEVICE_COLUMNS = (
    *("device", "x_m", "y_m", "mbms_address", "wifi_address", "uplink_address"),
    *("completed", "completion_ms", "reason", "stage_one_lost", "packets_decoded"),
    *("mbms_received", "wifi_received", "wifi_sent", "uplink_sent", "uplink_delivered", "wifi_repairs"),
    *("useless_receptions", "decode_delay_mean_ms", "inorder_delay_mean_ms", "deadline_miss_ratio"),
    *("group", "wifi_part", "downlink_received", "wifi_energy_j", "cellular_energy_j"),
    *("idle_energy_j", "bearer_energy_j", "promotion_energy_j", "connected_energy_j", "tail_energy_j"),
    *("frames_shown_ratio", "freezes", "freeze_ms", "psnr_db", "packets_dropped"),
)
