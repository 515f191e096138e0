"""GF(2^8) with polynomial 0x11D, the field that ``galois.GF(256)`` and ISA-L use.

The tables are built here because importing galois takes seconds. The tests compare them with it.
"""

POLYNOMIAL = 0x11D


def _powers_of_x() -> bytes:
    powers = [1]
    while len(powers) < 255:
        doubled = powers[-1] << 1
        powers.append(doubled ^ POLYNOMIAL if doubled > 0xFF else doubled)
    return bytes(powers)


_EXP = _powers_of_x()
_LOG = bytes([255, *(_EXP.index(value) for value in range(1, 256))])

#: ``row.translate(TIMES[c])`` multiplies every byte of a row by c.
TIMES = [bytes(256), *(_LOG.translate(_EXP[log:] + _EXP[:log] + b"\0") for log in _LOG[1:])]

#: ``INVERSE[c]`` is 1/c, for c other than 0.
INVERSE = bytes([0, *(_EXP[-log] for log in _LOG[1:])])
