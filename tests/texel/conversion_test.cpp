// Conversions between texels and values, against the formulas of OpenGL 4.6 §2.3.5, §8.5.2, §8.24 and §17.3.7.
#include <catch2/catch.hpp>
#include <cmath>

#include "tests/texel/textures.hpp"
#include "texel/image_unit.hpp"
#include "texel/transfer.hpp"

using namespace refgl;
using namespace refgl::test;

namespace {

Texel floats(float r, float g = 0, float b = 0, float a = 0) {
  return {bits_of(r), bits_of(g), bits_of(b), bits_of(a)};
}

template <typename To, typename From>
To converted(From value, const Layout& from, const Layout& to) {
  To result{};
  convert_pixels(Isa::portable, {reinterpret_cast<std::byte*>(&value), from},
                 {reinterpret_cast<std::byte*>(&result), to}, {1, 1, 1});
  return result;
}

}  // namespace

TEST_CASE("a value encodes to the nearest code, clamped to the format") {
  const Isa isa = GENERATE(from_range(present_isas()));
  const auto encoded = [&](Format format, Texel values) {
    return Codec(isa, info(format).layout).encode_one(values)[0];
  };
  CHECK(encoded(Format::rgba8, floats(0.5F, 2, -1, NAN)) == 0x0000FF80);
  CHECK(encoded(Format::rgb565, floats(1, 0.5F, 0)) == 0xFC00);
  CHECK(encoded(Format::rg8_snorm, floats(-2, 0.5F)) == 0x4081);
  CHECK(encoded(Format::rg16f, floats(1, -65520)) == 0xFC003C00);
  CHECK(encoded(Format::r11f_g11f_b10f, floats(1, -1, 1e9F)) == 0xF7C003C0);
  CHECK(encoded(Format::rgb9_e5, floats(1, 0.5F, 0)) == (16U << 27 | 128 << 9 | 256));
  CHECK(encoded(Format::rgb9_e5, floats(0.9999F)) == (16U << 27 | 256));
  CHECK(encoded(Format::rg8i, {200, static_cast<Word>(-200)}) == 0x807F);
  CHECK(encoded(Format::rgb10_a2ui, {5000, 0, 0, 7}) == 0xC00003FF);
  CHECK(encoded(Format::depth24_stencil8, floats(0.25F)) == 0x400000);
}

TEST_CASE("every code of a normalized or integer format survives decoding and encoding") {
  const Isa isa = GENERATE(from_range(present_isas()));
  std::mt19937 random(1);
  for (const FormatInfo& format : all_formats()) {
    if (format.is_compressed() || (format.layout.encoding != Encoding::unorm && !format.layout.is_integer())) continue;
    const Storage storage(format.format, 250, 1);
    const Surface& row = storage.surface();
    fill_randomly(row, random);
    const std::vector<std::byte> before(row.data, row.data + row.sample_pitch);
    const Codec codec(isa, format.layout);
    LaneBuffer values;
    codec.unpack(row.data, row.width, values.lanes());
    codec.pack({}, row.width, row.data);
    codec.pack(as_const(values.lanes()), row.width, row.data);
    CAPTURE(format.name);
    CHECK(std::equal(before.begin(), before.end(), row.data));
  }
}

TEST_CASE("sRGB conversion is exact") {
  const Codec codec(present_isas().back(), info(Format::srgb8).layout);
  const auto exact_code = [](double v) {
    return 255 * (v < 0.0031308 ? 12.92 * v : 1.055 * std::pow(v, 0.41666) - 0.055);
  };
  for (Word code = 0; code < 256; ++code) {
    const double value = code / 255.0;
    const double linear = value <= 0.04045 ? value / 12.92 : std::pow((value + 0.055) / 1.055, 2.4);
    CHECK(float_of(codec.unpack_one(reinterpret_cast<const std::byte*>(&code))[0]) == static_cast<float>(linear));
    if (code == 0) continue;
    Word below = 0, above = bits_of(1.0F);
    while (above - below > 1) {
      const Word middle = below + (above - below) / 2;
      (exact_code(float_of(middle)) < code - 0.5 ? below : above) = middle;
    }
    CHECK(codec.encode_one({below, above})[0] == (code << 8 | (code - 1)));
  }
}

TEST_CASE("pixels convert through 32-bit normalized and signed types") {
  const Layout unorm32 = {4, Encoding::unorm, false, {{{0, 32}}}};
  CHECK(converted<Word>(0.75F, info(Format::r32f).layout, unorm32) == 0xBFFFFFFF);
  CHECK(converted<Word>(0xFFFFFFFFU, unorm32, info(Format::rgba8).layout) == 0xFF0000FF);
  CHECK(converted<Word>(-5, info(Format::r32i).layout, info(Format::r32ui).layout) == 0);
  CHECK(converted<int>(0xFFFFFFFFU, info(Format::r32ui).layout, info(Format::r32i).layout) == 0x7FFFFFFF);
}

TEST_CASE("image atomics run in lane order, in the active lanes whose texel exists") {
  const Storage storage(Format::r32i, 1, 1);
  const ImageUnit unit = {storage.surface(), {}, Codec(Isa::portable, info(Format::r32i).layout)};
  LaneBuffer lanes{};
  const auto [x, y, data, result] = lanes.lanes();
  std::ranges::copy(std::array{5, 7, 11, -13}, data);
  x[2] = 1;
  const std::uint16_t active = 0b1101;
  ImageAccess access = {ImageAccess::Kind::atomic_add, lane_group, &active, {x, y}, nullptr, {data}, nullptr, {result}};
  access_image(unit, access);
  CHECK(std::vector<int>(result, result + 4) == std::vector{0, 0, 0, 5});
  access.kind = ImageAccess::Kind::atomic_min;
  access_image(unit, access);
  access.kind = ImageAccess::Kind::load;
  access_image(unit, access);
  CHECK(std::vector<int>(result, result + 4) == std::vector{-13, -13, 0, -13});
}

TEST_CASE("a surface too large to address is refused") {
  CHECK_THROWS_AS(Storage(Format::rgba32f, 16384, 16384), std::bad_alloc);
}
