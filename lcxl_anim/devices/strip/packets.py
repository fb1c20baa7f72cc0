"""The packets of DDP, sACN (ANSI E1.31) and Art-Net. Art-Net is designed by and copyright Artistic Licence."""

import struct
import uuid

DDP_MAX_DATA = 1440  # Bytes in a packet. This is a whole number of pixels, of three channels or of four.
_DDP_VERSION = 0x40
_DDP_PUSH = 0x01  # This flag on a frame's last packet makes the receiver show the frame.
_DDP_TYPES = {3: 0x0B, 4: 0x1B}  # RGB and RGBW, by the channels of a pixel.
_DDP_DISPLAY = 1
_DDP_HEADER = struct.Struct(">BBBBIH")

_SACN_ROOT = struct.Struct(">HH12sHI16s")
_SACN_FRAMING = struct.Struct(">HI64sBHBBH")
_SACN_DMP = struct.Struct(">HBBHHHB")
_SACN_LENGTH_FLAGS = 0x7000
_SACN_PRIORITY = 100
_SACN_TERMINATED = 0x40
# A receiver tells its sources apart by this id. A show that takes over from another in one process has the same.
_SACN_SOURCE_ID = uuid.uuid4().bytes
SACN_SEQUENCE_INDEX = 111  # Where the sequence number is in a packet.

_ARTNET_START = b"Art-Net\0\x00\x50\x00\x0e"  # The opcode ArtDmx, and version 14.
ARTNET_SEQUENCE_INDEX = len(_ARTNET_START)


def make_ddp_packets(data: bytes, pixel_channels: int, frame_number: int) -> list[bytes]:
    sequence = frame_number % 15 + 1
    data_type = _DDP_TYPES[pixel_channels]
    packets = []
    for offset in range(0, len(data), DDP_MAX_DATA):
        piece = data[offset : offset + DDP_MAX_DATA]
        flags = _DDP_VERSION if offset + DDP_MAX_DATA < len(data) else _DDP_VERSION | _DDP_PUSH
        packets.append(_DDP_HEADER.pack(flags, sequence, data_type, _DDP_DISPLAY, offset, len(piece)) + piece)
    return packets


def make_sacn_header(universe: int, size: int, is_last: bool = False) -> bytearray:
    """Return what comes before `size` channels. `is_last` tells the receiver that the stream has ended."""
    options = _SACN_TERMINATED if is_last else 0
    root = _SACN_ROOT.pack(0x10, 0, b"ASC-E1.17", _SACN_LENGTH_FLAGS + size + 110, 4, _SACN_SOURCE_ID)
    framing = _SACN_FRAMING.pack(
        _SACN_LENGTH_FLAGS + size + 88, 2, b"lcxl-anim", _SACN_PRIORITY, 0, 0, options, universe
    )
    values = _SACN_DMP.pack(_SACN_LENGTH_FLAGS + size + 11, 2, 0xA1, 0, 1, size + 1, 0)
    return bytearray(root + framing + values)


def make_artnet_header(universe: int, size: int) -> bytearray:
    """Return what comes before `size` channels, which must be an even number."""
    return bytearray(_ARTNET_START + struct.pack("<BBH", 0, 0, universe) + struct.pack(">H", size))
