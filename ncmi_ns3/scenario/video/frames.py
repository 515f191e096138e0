"""A video's frames: their sizes, their times, and which need which."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ncmi_ns3.scenario.recordings.text import Fault

KEY = "content.video"
MOST_FRAMES = 500_000
MOST_HOURS = 4
NO_FRAME = -1
# H.264 and HEVC hold at most 16 pictures back.
_MOST_REORDERED = 16

Integers = NDArray[np.int64]


class Role(IntEnum):
    #: Needs no other frame, and no later frame needs an earlier one.
    KEY = 0
    #: The same, except that frames which are decoded after it and played before it need earlier ones too.
    OPEN_KEY = 1
    REFERENCE = 2
    DISPOSABLE = 3


@dataclass(frozen=True, eq=False)
class Frames:
    """Arrays have an entry for each frame, in decoding order. Times count from the first frame's release."""

    sizes: Integers
    released_ns: Integers
    #: When it is played, less the deadline.
    played_ns: Integers
    #: Its place in playing order.
    picture: Integers
    #: Of shape (frames, 2): the earlier frames that it needs directly, or ``NO_FRAME``.
    needs: Integers
    #: False for a trace.
    has_pictures: bool

    def __len__(self) -> int:
        return len(self.sizes)

    def firsts(self, packet_bytes: int) -> Integers:
        """Each frame's first packet, and then the number of packets. No packet holds parts of two frames."""
        return np.concatenate([[0], np.cumsum(-(-self.sizes // packet_bytes))])

    @cached_property
    def playing_order(self) -> Integers:
        return np.argsort(self.picture)

    @cached_property
    def screen_ns(self) -> Integers:
        """When each picture comes on, from 0, and then when the last goes off: after the median interval."""
        starts_ns = self.played_ns[self.playing_order] - self.played_ns.min()
        last_ns = round(np.median(np.diff(starts_ns))) if len(self) > 1 else 0
        return np.append(starts_ns, starts_ns[-1] + last_ns)

    @cached_property
    def uses(self) -> tuple[Integers, Integers, Integers]:
        """Of the frames that cannot be shown without each, itself too: how many, and when the first and
        the last of them is played."""
        count, first_ns, last_ns = np.ones(len(self), np.int64), self.played_ns.copy(), self.played_ns.copy()
        for frame in reversed(range(len(self))):
            # A frame that needs two has a key frame as one of them, so none is counted twice.
            for needed in self.needs[frame].tolist():
                if needed != NO_FRAME:
                    count[needed] += count[frame]
                    first_ns[needed] = min(first_ns[needed], first_ns[frame])
                    last_ns[needed] = max(last_ns[needed], last_ns[frame])
        return count, first_ns, last_ns


def check_count(frames: int) -> None:
    if frames > MOST_FRAMES:
        raise Fault(f"more than {MOST_FRAMES:,} frames")


def make_frames(
    sizes: Sequence[int], roles: Sequence[int], picture: Integers, times_ns: Integers, *, has_pictures: bool
) -> Frames:
    """``times_ns`` are those of the pictures, in playing order."""
    if int(times_ns[-1]) - int(times_ns[0]) > MOST_HOURS * 3600 * 10**9:
        raise Fault(f"longer than {MOST_HOURS} hours")
    held_back = int((np.arange(len(picture)) - picture).max())
    if held_back > _MOST_REORDERED:
        raise Fault("its times jump back, as where two recordings are joined")
    # Decoding times as encoders make them, since not every container stores them: the pictures' times,
    # as many frames earlier as the decoder has to hold back.
    lead_ns = times_ns[:held_back] - (times_ns[held_back] - times_ns[0])
    released_ns = np.concatenate([lead_ns, times_ns[: len(picture) - held_back]])
    return Frames(
        np.array(sizes, np.int64),
        released_ns - released_ns[0],
        times_ns[picture] - released_ns[0],
        picture,
        _needs(roles, picture),
        has_pictures,
    )


def _needs(roles: Sequence[int], picture: Integers) -> Integers:
    """A frame may refer to any reference frame since the last key frame, so it is taken to need them all."""
    needs = np.full((len(roles), 2), NO_FRAME)
    key = before_key = leading = trailing = NO_FRAME
    for frame, role in enumerate(roles):
        if role <= Role.OPEN_KEY:
            before_key = trailing if role == Role.OPEN_KEY else NO_FRAME
            key = leading = trailing = frame
        elif key != NO_FRAME and picture[frame] < picture[key]:
            needs[frame] = leading, before_key if leading == key else NO_FRAME
            leading = frame if role == Role.REFERENCE else leading
        else:
            needs[frame, 0] = trailing
            trailing = frame if role == Role.REFERENCE else trailing
    return needs
