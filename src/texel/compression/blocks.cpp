#include "texel/compression/blocks.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "texel/compression/families.hpp"
#include "texel/storage.hpp"

namespace refgl::texel {
namespace {

using BlockTexels = std::array<std::byte, 12 * 12 * 8>;

auto block_decoder(Compression compression) {
  switch (compression) {
    case Compression::astc: return decode_astc_block;
    case Compression::bptc: return decode_bptc_block;
    case Compression::etc: return decode_etc_block;
    default: return decode_rgtc_block;
  }
}

std::uint8_t* block_at(const Surface& blocks, int x, int y, int z) {
  return reinterpret_cast<std::uint8_t*>(pixels_at(blocks, x, y, z).data);
}

}  // namespace

void decompress(const Surface& blocks, const Surface& texels) {
  const FormatInfo& format = info(blocks.format);
  const Layout& layout = info(format.decoded).layout;
  const auto decode = block_decoder(format.compression);
  BlockTexels decoded;
  const Pixels from = {decoded.data(), layout, static_cast<std::size_t>(format.block_width) * layout.bytes};
  for (int z = 0; z < blocks.layers; ++z) {
    for (int y = 0; y < blocks.height; y += format.block_height) {
      for (int x = 0; x < blocks.width; x += format.block_width) {
        decode(format, block_at(blocks, x, y, z), decoded.data());
        const Extent inside = {std::min<int>(format.block_width, blocks.width - x),
                               std::min<int>(format.block_height, blocks.height - y), 1};
        copy_pixels(from, pixels_at(texels, x, y, z), inside);
      }
    }
  }
}

bool can_compress(const FormatInfo& format) {
  return format.compression == Compression::rgtc || format.compression == Compression::bptc;
}

void compress(const Surface& texels, const Surface& blocks, const Box& box) {
  const FormatInfo& format = info(blocks.format);
  const int bytes = info(format.decoded).layout.bytes;
  const auto encode = format.compression == Compression::bptc ? encode_bptc_block : encode_rgtc_block;
  BlockTexels gathered;
  for (int z = box.z; z < box.z + box.size.depth; ++z) {
    for (int y = box.y / 4 * 4; y < box.y + box.size.height; y += 4) {
      for (int x = box.x / 4 * 4; x < box.x + box.size.width; x += 4) {
        for (int i = 0; i < 16; ++i) {
          const std::byte* texel =
              texel_address(texels, std::min(x + i % 4, texels.width - 1), std::min(y + i / 4, texels.height - 1), z);
          std::memcpy(gathered.data() + i * bytes, texel, bytes);
        }
        encode(format, gathered.data(), block_at(blocks, x, y, z));
      }
    }
  }
}

}  // namespace refgl::texel
