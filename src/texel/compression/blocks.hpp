// Decodes and encodes the blocks of compressed formats.
#pragma once

#include "texel/format.hpp"
#include "texel/surface.hpp"
#include "texel/transfer.hpp"

namespace refgl::texel {

/// `texels` has the size of `blocks`, and the format that its record names as `decoded`.
void decompress(const Surface& blocks, const Surface& texels);

/// Whether refgl can make blocks of this format from texels: the formats that OpenGL 4.6 table 8.14 calls copyable.
bool can_compress(const FormatInfo& format);

/// Encodes again each block that the box touches.
void compress(const Surface& texels, const Surface& blocks, const Box& box);

}  // namespace refgl::texel
