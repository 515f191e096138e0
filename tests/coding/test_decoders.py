"""The portable decoder, and the native one with each kernel that this processor has, against galois."""

import functools
import random

import galois
import numpy as np
import pytest

from ncmi_ns3.coding import PortableDecoder, field
from ncmi_ns3.coding.native import NativeDecoder, supported_kernels

GF = galois.GF(256)
PRODUCTS = np.asarray(np.multiply.outer(GF.elements, GF.elements))
DECODERS = {"python": PortableDecoder} | {
    kernel: functools.partial(NativeDecoder, kernel=kernel) for kernel in supported_kernels()
}
# Either side of each width that a kernel or a mask treats differently, and the limits.
SHAPES = [(1, 1), (2, 63), (5, 64), (7, 65), (8, 257), (32, 1024), (64, 1023), (65, 1345), (9, 1900)]

every_decoder = pytest.mark.parametrize("make", DECODERS.values(), ids=DECODERS)


def table(rows):
    return np.array([list(row) for row in rows], np.uint8)


def mixed(weights, rows):
    """A sum of galois's products. Its own matrix product takes seconds to compile."""
    return np.bitwise_xor.reduce(PRODUCTS[table([weights]).T, table(rows)]).tobytes()


def test_tables_match_galois():
    assert int(GF.irreducible_poly) == field.POLYNOMIAL
    assert np.array_equal(table(field.TIMES), PRODUCTS)
    assert list(field.INVERSE[1:]) == np.reciprocal(GF.units).tolist()


@every_decoder
def test_every_product_and_inverse(make):
    source = make(1, 256)
    source.load(bytes(range(256)))
    for weight in range(256):
        row = bytes([weight]) + PRODUCTS[weight].tobytes()
        assert source.combine(bytes([weight])) == row
        receiver = make(1, 256)
        assert receiver.add(row) is (weight != 0)
        if weight:
            assert receiver.payloads() == bytes(range(256))


@pytest.mark.parametrize(("size", "packet_bytes"), SHAPES)
def test_each_step_matches_row_reduction(size, packet_bytes):
    rng = random.Random(size)
    packets = [rng.randbytes(packet_bytes) for _ in range(size)]
    decoders = [make(size, packet_bytes) for make in DECODERS.values()]
    held = {}  # galois's reduced coefficients, by pivot
    while len(held) < size:
        kind = rng.choice(["original", "sparse", "dense", "useless"])
        index = rng.randrange(size)
        coefficients = bytearray(size)
        if kind == "original":
            coefficients[index] = 1
        elif kind == "sparse":
            coefficients[index], coefficients[rng.randrange(size)] = 1, rng.choice([1, 1, 77])
        elif kind == "dense":
            coefficients[:] = rng.randbytes(size)
        elif held:
            coefficients[:] = mixed(rng.randbytes(len(held)), held.values())
        rank = len(held)
        reduced = np.asarray(GF(table([*held.values(), coefficients])).row_reduce())
        held = {int(row.nonzero()[0][0]): row.tobytes() for row in reduced if row.any()}
        weights = rng.randbytes(size)
        recoded = mixed([weights[pivot] for pivot in held], held.values()) if held else bytes(size)

        row = bytes(coefficients) + mixed(coefficients, packets)
        decoded = [pivot for pivot, row in held.items() if row.count(0) == size - 1]
        for decoder in decoders:
            useful = decoder.add_original(index, packets[index]) if kind == "original" else decoder.add(row)
            assert useful is (len(held) > rank)
            assert decoder.unseen == sum(1 << packet for packet in range(size) if packet not in held)
            assert decoder.wants == sum(1 << packet for packet in range(size) if packet not in decoded)
            assert decoder.combine(weights) == recoded + mixed(recoded, packets)
    assert {decoder.payloads() for decoder in decoders} == {b"".join(packets)}


@every_decoder
def test_the_largest_generation(make):
    rng = random.Random(1)
    packets = [rng.randbytes(1900) for _ in range(256)]
    lost = [0, 63, 64, 127, 128, 191, 192, 255]
    source, receiver = make(256, 1900), make(256, 1900)
    source.load(b"".join(packets))
    assert source.wants == source.unseen == 0
    for index in set(range(256)) - set(lost):
        assert receiver.add_original(index, packets[index])
    assert not receiver.add_original(1, packets[1])
    for count in range(len(lost)):
        assert receiver.wants == sum(1 << index for index in lost)
        assert receiver.unseen == sum(1 << index for index in lost[count:])
        weights = rng.randbytes(256)
        assert source.combine(weights) == weights + mixed(weights, packets)
        assert receiver.add(source.combine(weights))
    assert receiver.wants == 0
    assert receiver.payloads() == b"".join(packets)


@every_decoder
def test_a_useless_row_with_a_wrong_payload_changes_nothing(make):
    decoder = make(2, 3)
    decoder.add_original(0, b"abc")
    assert not decoder.add(b"\x05\x00xyz")
    assert decoder.add_original(1, b"def")
    assert decoder.payloads() == b"abcdef"


@every_decoder
def test_load_completes_a_partly_filled_decoder(make):
    decoder = make(3, 1)
    decoder.add(bytes([0, 1, 1, 2 ^ 4]))
    decoder.load(bytes([1, 2, 4]))
    assert (decoder.wants, decoder.unseen, decoder.payloads()) == (0, 0, bytes([1, 2, 4]))
