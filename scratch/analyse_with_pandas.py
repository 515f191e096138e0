"""Ask a run's traces some questions of your own: python analyse_with_pandas.py RUN_FOLDER"""

import sys

import pandas as pd

from ncmi_analysis import load_run, read_pcap

if len(sys.argv) != 2:
    sys.exit(__doc__)
run = load_run(sys.argv[1])
print(run.summary[["scheme", "total_ms", "cellular_repairs", "wifi_repairs"]].to_string(index=False))

print("\nShare of the repairs received on each link that raised the receiver's rank")
events = pd.concat({scheme: run.events(scheme) for scheme in run.schemes}, names=["scheme"])
repairs = events[(events["event"] == "receive") & events["kind"].isin(["xor", "coded"])]
print(repairs.groupby(["scheme", "link"])["useful"].mean().round(3).to_string())

scheme = run.schemes[0]
print(f"\nWhat device 0 heard from each neighbour under {scheme}")
frames = read_pcap(run.folder / scheme / "pcap" / "device-0-wifi.pcap")
heard = frames.dropna(subset="signal_dbm")  # a frame that it sent itself has no signal
print(heard.groupby("ncmi_sender").agg(frames=("frame", "count"), signal_dbm=("signal_dbm", "mean")))
