"""Computes the tables of texel/srgb.hpp in 50-digit arithmetic, so that they owe nothing to a maths library."""
import struct
import sys
from bisect import bisect_right
from decimal import Decimal, getcontext
from pathlib import Path

from table import write_generated

FIRST_BUCKET = 0x39000000 >> 16  # 2^-13: all below it encode to 0.
LAST_BUCKET = 0x3F800000 >> 16


def value_of(bits: int) -> Decimal:
    return Decimal(struct.unpack("<f", struct.pack("<I", bits))[0])


def neighbours(value: Decimal) -> list[int]:
    """The bits of the floats around a value that is not negative."""
    bits: int = struct.unpack("<I", struct.pack("<f", float(value)))[0]
    return [near for near in (bits - 1, bits, bits + 1) if near >= 0]


def decoded(code: int) -> int:
    """OpenGL 4.6 §8.24, rounded to the nearest float."""
    value = Decimal(code) / 255
    if value <= Decimal("0.04045"):
        linear = value / Decimal("12.92")
    else:
        linear = ((value + Decimal("0.055")) / Decimal("1.055")) ** Decimal("2.4")
    return min(neighbours(linear), key=lambda bits: abs(value_of(bits) - linear))


def threshold(code: int) -> int:
    """The least float that OpenGL 4.6 §17.3.7, rounded to nearest, takes to this code or above."""
    value = (code - Decimal("0.5")) / 255
    linear = value / Decimal("12.92")
    if linear >= Decimal("0.0031308"):
        linear = ((value + Decimal("0.055")) / Decimal("1.055")) ** (1 / Decimal("0.41666"))
    return min(bits for bits in neighbours(linear) if value_of(bits) >= linear)


def bucket_entry(bucket: int, thresholds: list[int]) -> int:
    code = bisect_right(thresholds, bucket << 16)
    inside = [bits & 0xFFFF for bits in thresholds[code:code + 2] if bits >> 16 == bucket]
    if len(inside) > 1:
        sys.exit("an sRGB bucket holds two thresholds")
    return (code << 16) + (0x10000 - inside[0] if inside else 0)


def array(name: str, words: list[int]) -> str:
    return f"const std::array<Word, {len(words)}> {name} = {{{', '.join(hex(word) for word in words)}}};\n"


def main(output: Path) -> None:
    getcontext().prec = 50
    thresholds = [threshold(code) for code in range(1, 256)]
    buckets = [bucket_entry(bucket, thresholds) for bucket in range(FIRST_BUCKET, LAST_BUCKET + 1)]
    write_generated(output / "texel/srgb.cpp",
                    '#include "texel/srgb.hpp"\nnamespace refgl::texel {\n'
                    + array("srgb_to_linear", [decoded(code) for code in range(256)])
                    + array("srgb_buckets", buckets) + "}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
