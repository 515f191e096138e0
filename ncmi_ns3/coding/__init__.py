"""Linear coding over GF(2^8): an incremental decoder that also recodes."""

from ncmi_ns3.coding.decoder import Decoder, DecoderFactory
from ncmi_ns3.coding.portable import PortableDecoder

__all__ = ["Decoder", "DecoderFactory", "PortableDecoder"]
