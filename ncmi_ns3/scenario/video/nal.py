"""What a frame is to the others, by the headers of its NAL units (H.264 7.3.1 and 7.3.3; H.265 7.3.1.2)."""

from collections.abc import Iterator

from ncmi_ns3.scenario.video.frames import Role

CODECS = ("h264", "hevc")
_START = b"\0\0\1"
_HEAD_BYTES = 10
_H264_SLICE, _H264_IDR, _H264_I_SLICE = 1, 5, 2
_HEVC_LAST_DISPOSABLE, _HEVC_KEYS, _HEVC_CRA, _HEVC_SLICES = 14, range(16, 24), 21, range(32)


class RoleReader:
    def __init__(self, codec: str, extradata: bytes) -> None:
        self._hevc = codec == "hevc"
        # MP4 and MKV put each unit's length before it, and TS a start code.
        framed = extradata[:1] == b"\1"
        self._length_bytes = (
            (int.from_bytes(extradata[21 if self._hevc else 4 :][:1]) & 3) + 1 if framed else 0
        )
        self._top_layer = 0

    def role(self, frame: bytes, flagged_key: bool) -> Role | None:
        """None if it holds no picture."""
        for head in self._heads(frame):
            role = self._of_hevc(head) if self._hevc else _of_h264(head, flagged_key)
            if role is not None:
                return role
        return None

    def _of_hevc(self, head: bytes) -> Role | None:
        kind, layer = head[0] >> 1 & 63, (head[1] & 7) - 1
        if kind == 33:  # a sequence parameter set
            self._top_layer = max(self._top_layer, head[2] >> 1 & 7)
        if kind not in _HEVC_SLICES:
            return None
        if kind in _HEVC_KEYS:
            return Role.OPEN_KEY if kind == _HEVC_CRA else Role.KEY
        # Such a picture is of no use in its own temporal layer, but may be in a higher one.
        self._top_layer = max(self._top_layer, layer)
        unused = kind <= _HEVC_LAST_DISPOSABLE and kind % 2 == 0 and layer == self._top_layer
        return Role.DISPOSABLE if unused else Role.REFERENCE

    def _heads(self, frame: bytes) -> Iterator[bytes]:
        at = 0
        while at < len(frame):
            if self._length_bytes:
                start = at + self._length_bytes
                at = start + int.from_bytes(frame[at:start])
            elif (found := frame.find(_START, at)) >= 0:
                at = start = found + len(_START)
            else:
                return
            yield frame[start : start + _HEAD_BYTES].ljust(_HEAD_BYTES, b"\0")


def _of_h264(head: bytes, flagged_key: bool) -> Role | None:
    kind, referenced = head[0] & 31, head[0] >> 5 & 3
    if kind == _H264_IDR:
        return Role.KEY
    if kind != _H264_SLICE:
        return None
    # Containers also flag the P frame that begins a gradual refresh, which does not decode alone.
    if flagged_key and _slice_type(head[1:]) % 5 == _H264_I_SLICE:
        return Role.OPEN_KEY
    return Role.REFERENCE if referenced else Role.DISPOSABLE


def _slice_type(header: bytes) -> int:
    """The second Exp-Golomb number of a slice's header."""
    bits, value = f"{int.from_bytes(header):0{8 * len(header)}b}", 0
    for _ in range(2):
        length = 2 * max(bits.find("1"), 0) + 1
        value, bits = int(bits[:length] or "1", 2) - 1, bits[length:]
    return value
