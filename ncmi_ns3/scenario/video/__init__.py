"""``content.video``: the frames of a video file or of an EvalVid trace."""

from ncmi_ns3.scenario.video.frames import NO_FRAME, Frames
from ncmi_ns3.scenario.video.source import read_frames

__all__ = ["NO_FRAME", "Frames", "read_frames"]
