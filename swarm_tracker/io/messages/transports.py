"""image_transport's own containers: `zstd`, and compressedDepth's RVL."""

import re
import struct
import sys
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from swarm_tracker.arrays import Image
from swarm_tracker.errors import SwarmTrackerError

_ZSTD_HEADER = struct.Struct("<IIBII")
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_MOST_PIXEL_BYTES, _MOST_PADDING_BYTES = 8, 4096


@dataclass(frozen=True)
class ZstdImage:
    """The fields of the `Image` in a message of the zstd transport, with its bytes still packed."""

    height: int
    width: int
    is_bigendian: int
    step: int
    encoding: str
    data: Any

    @classmethod
    def of(cls, message: Any) -> "ZstdImage | None":
        """None for a message of another transport."""
        if getattr(message, "format", "").lower() != "zstd":
            return None
        data = memoryview(message.data)
        if len(data) < _ZSTD_HEADER.size:
            raise _corrupt("zstd")
        height, width, is_bigendian, step, length = _ZSTD_HEADER.unpack_from(data)
        start = _ZSTD_HEADER.size + length
        if length > 32 or not 0 < step <= _MOST_PIXEL_BYTES * width + _MOST_PADDING_BYTES:
            raise _corrupt("zstd")
        encoding = bytes(data[_ZSTD_HEADER.size : start]).decode("ascii", "replace")
        return cls(height, width, is_bigendian, step, encoding, data[start:])

    def unpacked(self) -> bytes:
        """The image's bytes, and never more than its size allows."""
        if sys.version_info >= (3, 14):
            from compression import zstd
        else:
            from backports import zstd

        planes = 3 if self.encoding.lower().startswith("nv") else 1
        # Despite its name, Jazzy's transport uses zlib.
        is_zstd = self.data[:4] == _ZSTD_MAGIC
        unpacker = zstd.ZstdDecompressor() if is_zstd else zlib.decompressobj(32 + zlib.MAX_WBITS)
        try:
            return unpacker.decompress(self.data, planes * self.step * self.height)
        except (zlib.error, zstd.ZstdError) as error:
            raise _corrupt("zstd") from error


def base_topic(topic: str) -> str:
    """The name of an image topic without its transport."""
    return re.sub("/(compressed|compressedDepth|zstd)$", "", topic)


def rvl_size(data: memoryview) -> tuple[int, int]:
    """The width and height of RVL depth."""
    if len(data) < 8:
        raise _corrupt("RVL")
    return struct.unpack_from("<II", data)


def rvl_pixels(data: memoryview) -> Image:
    """(H, W) uint16."""
    from swarm_tracker.io.messages.rvl import expand

    pixels = np.zeros(rvl_size(data)[::-1], np.uint16)
    if not expand(np.frombuffer(data[8:], "<u4", len(data) // 4 - 2).copy(), pixels.ravel()):
        raise _corrupt("RVL")
    return pixels


def compile_rvl() -> None:
    """Decode one pixel, so that the first real image does not wait for the compiler."""
    rvl_pixels(memoryview(struct.pack("<III", 1, 1, 1 << 28)))


def _corrupt(name: str) -> SwarmTrackerError:
    return SwarmTrackerError(
        f"an image in {name} is corrupt or cut short; check its source and the link"
    )
