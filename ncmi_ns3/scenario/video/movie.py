"""The coded frames of a video file, through PyAV."""

import contextlib
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ncmi_ns3.errors import InputError
from ncmi_ns3.scenario.recordings.text import Fault
from ncmi_ns3.scenario.video import nal
from ncmi_ns3.scenario.video.frames import KEY, Frames, Role, check_count, make_frames

if TYPE_CHECKING:
    from av import Packet, VideoStream

MOST_PIXELS = 4096 * 2304
_MP4_BOXES = (b"ftyp", b"moov", b"mdat", b"free", b"wide", b"styp")
_TS_SYNC, _TS_PACKET_BYTES, _TS_SYNCS = b"G", (188, 192), 4


def container_of(path: Path) -> str | None:
    """FFmpeg's name for it. Naming it keeps FFmpeg from following a playlist to other files or hosts."""
    with path.open("rb") as file:
        head = file.read(1024)
    if head[4:8] in _MP4_BOXES:
        return "mp4"
    if head.startswith(b"\x1a\x45\xdf\xa3"):
        return "matroska"
    synced = any(
        head[start::step].startswith(_TS_SYNC * _TS_SYNCS)
        for step in _TS_PACKET_BYTES
        for start in range(step)
    )
    return "mpegts" if synced else None


@contextlib.contextmanager
def opened(path: Path) -> Iterator["VideoStream"]:
    """The file's first video track."""
    name = f"{KEY} = {str(path)!r}"
    try:
        import av
    except ImportError:
        raise InputError(
            f"{name}: a video file needs the extra video: in the project's folder, pip install '.[video]'"
        ) from None
    try:
        # An edit list would hide frames that have to be sent all the same.
        options = {"ignore_editlist": "1"}
        # A title need not be UTF-8. From version 19 on PyAV allows that unasked, and has no such argument.
        lenient: dict[str, Any] = {"metadata_errors": "ignore"} if av.__version__.startswith("18.") else {}
        with av.open(f"file:{path}", "r", container_of(path), options, **lenient) as container:
            cover = av.stream.Disposition.attached_pic
            tracks = [track for track in container.streams.video if not track.disposition & cover]
            if not tracks:
                raise Fault("the file has no video track")
            codec = tracks[0].codec_context.codec.canonical_name if tracks[0].codec_context else "unknown"
            if codec not in nal.CODECS:
                raise Fault(f"its codec is {codec}; expected H.264 or HEVC")
            yield tracks[0]
    except (av.InvalidDataError, av.EOFError) as error:
        raise InputError(f"{name}: the file is damaged or cut short: {error.strerror}") from None
    except Fault as fault:
        raise InputError(f"{name}{fault}") from None


def coded_frames(track: "VideoStream") -> Iterator[tuple["Packet[VideoStream]", Role]]:
    """In decoding order, less those at the start that need something from before the file."""
    import av

    assert isinstance(track.container, av.container.InputContainer)
    reader = nal.RoleReader(track.codec_context.codec.canonical_name, track.codec_context.extradata or b"")
    begin = None
    for packet in track.container.demux(track):
        role = reader.role(bytes(packet), packet.is_keyframe) if packet.size else None
        if role is None:
            continue
        if packet.pts is None:
            raise Fault("a frame has no time")
        if begin is None and role <= Role.OPEN_KEY:
            begin, keys = packet.pts, 0
        if begin is None:
            continue
        keys += role <= Role.OPEN_KEY
        if keys > 1 or packet.pts >= begin:
            if packet.is_corrupt:
                raise Fault("the file is damaged or cut short: a frame is incomplete")
            yield packet, role


def read_frames(path: Path) -> Frames:
    sizes, roles, stamps = array("q"), bytearray(), array("q")
    with opened(path) as track:
        width, height = track.codec_context.width, track.codec_context.height
        if width * height > MOST_PIXELS:
            raise Fault(f"its pictures are {width} by {height}; at most {MOST_PIXELS:,} pixels")
        decodes = False
        for packet, role in coded_frames(track):
            assert packet.pts is not None
            sizes.append(packet.size)
            roles.append(role)
            stamps.append(packet.pts)
            check_count(len(sizes))
            decodes = decodes or bool(track.decode(packet))
        if not sizes or not (decodes or track.decode(None)):
            raise Fault("its video track has no key frame that decodes")
        ascending, picture = np.unique(stamps, return_inverse=True)
        if len(ascending) < len(stamps):
            raise Fault("two frames have the same time, as where two recordings are joined")
        assert track.time_base is not None
        seconds = np.minimum((ascending - ascending[0]) * float(track.time_base), 1e9)
        return make_frames(
            sizes, roles, picture, np.round(seconds * 1e6).astype(int) * 1000, has_pictures=True
        )
