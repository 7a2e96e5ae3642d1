// Blocks put together field by field, against the values that each format's definition gives them.
#include <catch2/catch.hpp>

#include "tests/texel/textures.hpp"
#include "texel/compression/block_bits.hpp"
#include "texel/compression/blocks.hpp"

using namespace refgl;
using namespace refgl::test;

namespace {

using Block = std::array<std::uint8_t, 16>;
using Vec4 = std::array<float, 4>;

Vec4 values_at(const Surface& surface, int x, int y) {
  return std::bit_cast<Vec4>(
      Codec(Isa::portable, info(surface.format).layout.without_srgb()).unpack_one(texel_address(surface, x, y)));
}

Vec4 decoded(Format format, const Block& block, int x = 0, int y = 0) {
  const Storage blocks(format, 4, 4), texels(info(format).decoded, 4, 4);
  std::memcpy(blocks.surface().data, block.data(), info(format).layout.bytes);
  decompress(blocks.surface(), texels.surface());
  return values_at(texels.surface(), x, y);
}

Vec4 of_bytes(float r, float g, float b, float a = 255) { return {r / 255, g / 255, b / 255, a / 255}; }

/// From pairs of a value and its number of bits.
Block fields(std::initializer_list<std::pair<int, int>> values) {
  BlockBits bits;
  for (const auto& [value, count] : values) bits.put(value, count);
  Block block;
  bits.store(block.data());
  return block;
}

}  // namespace

TEST_CASE("ETC2 decodes each of its modes") {
  const Format format = Format::compressed_rgb8_etc2;
  CHECK(decoded(format, {0x12, 0x34, 0x56, 0x04}) == of_bytes(19, 53, 87));
  CHECK(decoded(format, {0x12, 0x34, 0x56, 0x04}, 2, 0) == of_bytes(39, 73, 107));
  CHECK(decoded(format, {0x87, 0x80, 0x81, 0x03, 0, 4, 0, 4}, 0, 2) == of_bytes(115, 124, 132));  // Differential.
  CHECK(decoded(format, {0xFB, 0x12, 0x34, 0x52, 0, 0, 0, 2}) == of_bytes(255, 17, 34));          // T.
  CHECK(decoded(format, {0xFB, 0x12, 0x34, 0x52, 0, 0, 0, 2}, 0, 1) == of_bytes(54, 71, 88));
  CHECK(decoded(format, {0x08, 0x04, 0x00, 0x02}) == of_bytes(23, 6, 6));         // H.
  CHECK(decoded(format, {0x00, 0x00, 0x04, 0x7F}, 3, 0) == of_bytes(191, 0, 0));  // Planar.
  CHECK(decoded(Format::compressed_rgb8_punchthrough_alpha1_etc2, {0x80, 0x80, 0x80, 0, 0, 1}) == Vec4{});
}

TEST_CASE("EAC and RGTC decode their channels") {
  CHECK(decoded(Format::compressed_r11_eac, {100, 0x20, 0xE0})[0] == (1028.0F * 32 + 16) / 65535);
  CHECK(decoded(Format::compressed_signed_r11_eac, {0x80, 0x10})[0] == -1);
  CHECK(decoded(Format::compressed_red_rgtc1, {200, 100, 2})[0] == 1300.0F / (7 * 255));
  CHECK(decoded(Format::compressed_signed_red_rgtc1, {0, 100, 6})[0] == -1);
}

TEST_CASE("BPTC interpolates between its end points") {
  const Block mode_6 = fields({{64, 7}, {0, 7}, {127, 7}, {0, 28}, {127, 7}, {127, 7}, {0, 1}, {1, 1}, {0, 3}, {8, 4}});
  CHECK(decoded(Format::compressed_rgba_bptc_unorm, mode_6) == of_bytes(0, 0, 0, 254));
  CHECK(decoded(Format::compressed_rgba_bptc_unorm, mode_6, 1, 0) == of_bytes(135, 1, 1, 255));
  CHECK(decoded(Format::compressed_rgb_bptc_unsigned_float, fields({{3, 5}, {495, 10}, {1023, 10}})) ==
        Vec4{1, 65504, 0, 1});
}

TEST_CASE("ASTC decodes constant, weighted and illegal blocks") {
  const Block constant = {0xFC, 0xFD, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0, 0x80, 0, 0x40, 0, 0, 0xFF, 0xFF};
  CHECK(decoded(Format::compressed_rgba_astc_4x4, constant) == Vec4{0.5F, 0.25F, 0, 1});
  Block grey = fields({{0x42, 11}, {0, 2}, {0, 4}, {10, 8}, {200, 8}});  // 4×4 weights of 2 bits; luminance.
  grey[15] = 0xC0;
  CHECK(decoded(Format::compressed_srgb8_alpha8_astc_4x4, grey) == of_bytes(200, 200, 200));
  CHECK(decoded(Format::compressed_srgb8_alpha8_astc_4x4, grey, 1, 0) == of_bytes(10, 10, 10));
  CHECK(decoded(Format::compressed_rgba_astc_12x12, {}) == Vec4{1, 0, 1, 1});
}

TEST_CASE("a ramp survives compression") {
  for (const FormatInfo& format : all_formats()) {
    if (!can_compress(format)) continue;
    const Storage blocks(format.format, 3, 1), texels(format.decoded, 3, 1);
    const Layout layout = info(format.decoded).layout.without_srgb();
    const auto ramp = [](int x) { return 1 - 0.25F * static_cast<float>(x); };
    for (int x = 0; x < 3; ++x) {
      const Texel texel = Codec(Isa::portable, layout).encode_one({bits_of(ramp(x))});
      std::memcpy(texel_address(texels.surface(), x, 0), texel.data(), layout.bytes);
    }
    compress(texels.surface(), blocks.surface(), {.size = {3, 1, 1}});
    decompress(blocks.surface(), texels.surface());
    CAPTURE(format.name);
    for (int x = 0; x < 3; ++x) CHECK(values_at(texels.surface(), x, 0)[0] == Approx(ramp(x)).margin(0.04));
  }
}
