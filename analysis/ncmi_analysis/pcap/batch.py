"""Frames that share a buffer, and the columns that are read from them."""

import ipaddress
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Batch:
    """Consecutive frames. Every array has one entry per frame, and positions are offsets into ``data``."""

    data: bytes
    first_frame: int
    start: Ints
    end: Ints
    length: Ints
    """On the wire, which is more than was captured if a snapshot length cut the frame."""
    time_ns: Ints
    link_type: Ints

    def __len__(self) -> int:
        return len(self.start)

    def holds(self, at: Ints, size: int | Ints) -> Mask:
        """Which frames have ``size`` bytes at ``at``."""
        return at + size <= self.end

    def uint(self, at: Ints, size: int, order: Literal["big", "little"] = "big") -> Ints:
        """An integer of each frame. It is meaningless where the frame does not hold it."""
        data = np.frombuffer(self.data, np.uint8)
        value = np.zeros(len(at), np.int64)
        for offset in range(size) if order == "big" else reversed(range(size)):
            value = value << 8 | data.take(at + offset, mode="clip")
        return value


class Columns:
    """A table that the layers fill in. A cell that none of them sets is missing."""

    def __init__(self, batch: Batch, dtypes: Mapping[str, str]) -> None:
        self._batch = batch
        self._dtypes = dtypes
        size = len(batch)
        self._known = {name: np.zeros(size, bool) for name in dtypes}
        self._values = {
            name: np.zeros(size, float if dtype == "float64" else np.int64) for name, dtype in dtypes.items()
        }
        # A text column holds indices into its labels, so each distinct text is made once.
        self._labels: dict[str, list[str]] = {name: [] for name in dtypes}

    def set(self, name: str, where: Mask, values: NDArray[Any] | int) -> None:
        np.copyto(self._values[name], values, where=where)
        self._known[name] |= where

    def set_label(self, name: str, where: Mask, label: str) -> None:
        self.set(name, where, len(self._labels[name]))
        self._labels[name].append(label)

    def set_text(self, name: str, where: Mask, keys: NDArray[Any], spell: Callable[[Any], str]) -> None:
        distinct, codes = np.unique(keys[where], return_inverse=True)
        self._values[name][where] = codes + len(self._labels[name])
        self._known[name] |= where
        self._labels[name] += map(spell, distinct.tolist())

    def set_address(self, name: str, where: Mask, at: Ints, size: int) -> None:
        """An IPv4, MAC or IPv6 address, told apart by its ``size``."""
        if not where.any():
            return
        if size == 16:
            data = np.frombuffer(self._batch.data, np.uint8)
            keys = data.take(at[:, None] + np.arange(size), mode="clip").view("V16").ravel()
            self.set_text(name, where, keys, lambda raw: str(ipaddress.IPv6Address(raw)))
        else:
            spell = _dotted if size == 4 else _colons
            self.set_text(name, where, self._batch.uint(at, size), spell)

    def table(self) -> pd.DataFrame:
        index = pd.RangeIndex(self._batch.first_frame - 1, self._batch.first_frame - 1 + len(self._batch))
        return pd.DataFrame({name: self._array(name) for name in self._dtypes}, index=index, copy=False)

    def _array(self, name: str) -> Any:
        dtype, values, known = self._dtypes[name], self._values[name], self._known[name]
        if dtype == "string":
            labels = pd.array(self._labels[name], dtype="string")
            return labels.take(np.where(known, values, -1), allow_fill=True)
        if dtype == "float64":
            return np.where(known, values, np.nan)
        if dtype == "boolean":
            return pd.arrays.BooleanArray(values.astype(bool), ~known)
        return values if dtype == "int64" else pd.arrays.IntegerArray(values.astype(dtype.lower()), ~known)


def _dotted(address: int) -> str:
    return ".".join(map(str, address.to_bytes(4, "big")))


def _colons(address: int) -> str:
    return address.to_bytes(6, "big").hex(":")
