#include "conformance/picture.hpp"

#include <png.h>

#include <catch2/catch.hpp>

#include "conformance/text_file.hpp"

namespace refgl::conformance {
namespace {

using namespace std::string_literals;
using Samples = std::vector<std::uint16_t>;

/// Two pixels in a row, with a gamma that a reader must not apply. The palette is red and blue; `clear` gives it
/// alphas.
std::string png_of(int type, int depth, std::string row, bool interlaced = false, bool clear = false) {
  std::string bytes;
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  png_infop info = png_create_info_struct(png);
  const auto append = [](png_structp writer, png_bytep data, std::size_t size) {
    static_cast<std::string*>(png_get_io_ptr(writer))->append(data, data + size);
  };
  png_set_write_fn(png, &bytes, append, [](png_structp) {});
  png_set_IHDR(png, info, 2, 1, depth, type, interlaced ? PNG_INTERLACE_ADAM7 : PNG_INTERLACE_NONE, 0, 0);
  png_set_gAMA(png, info, 1.0);
  const png_color palette[] = {{200, 0, 0}, {0, 0, 100}};
  const png_byte alphas[] = {255, 7};
  if (type == PNG_COLOR_TYPE_PALETTE) png_set_PLTE(png, info, palette, 2);
  if (clear) png_set_tRNS(png, info, alphas, 2, nullptr);
  png_write_info(png, info);
  auto* start = reinterpret_cast<png_bytep>(row.data());
  png_write_image(png, &start);
  png_write_end(png, info);
  png_destroy_write_struct(&png, &info);
  return bytes;
}

}  // namespace

TEST_CASE("every kind of PNG and PPM gives its samples as they are") {
  const Samples grey = {0, 0, 0, 255, 255, 255, 255, 255}, rgb = {10, 2, 3, 255, 4, 5, 6, 255};
  const Samples wide = {0x102, 0x304, 0x506, 65535, 0x708, 0x90A, 0xB0C, 65535};
  const auto [bytes, maximum, has_alpha, samples] = GENERATE_COPY(table<std::string, int, bool, Samples>({
      {png_of(PNG_COLOR_TYPE_GRAY, 1, "\x40"), 255, false, grey},
      {png_of(PNG_COLOR_TYPE_GRAY, 2, "\x30"), 255, false, grey},
      {png_of(PNG_COLOR_TYPE_GRAY, 4, "\x1F"), 255, false, {17, 17, 17, 255, 255, 255, 255, 255}},
      {png_of(PNG_COLOR_TYPE_GRAY, 16, "\1\2\3\4"), 65535, false, {258, 258, 258, 65535, 772, 772, 772, 65535}},
      {png_of(PNG_COLOR_TYPE_GRAY_ALPHA, 8, "\1\2\3\4"), 255, true, {1, 1, 1, 2, 3, 3, 3, 4}},
      {png_of(PNG_COLOR_TYPE_PALETTE, 1, "\x40"), 255, false, {200, 0, 0, 255, 0, 0, 100, 255}},
      {png_of(PNG_COLOR_TYPE_PALETTE, 8, "\0\1"s, false, true), 255, true, {200, 0, 0, 255, 0, 0, 100, 7}},
      {png_of(PNG_COLOR_TYPE_RGB, 8, "\n\2\3\4\5\6", true), 255, false, rgb},
      {png_of(PNG_COLOR_TYPE_RGB, 16, "\1\2\3\4\5\6\7\10\11\12\13\14"), 65535, false, wide},
      {png_of(PNG_COLOR_TYPE_RGBA, 8, "\1\2\3\0\5\6\7\10"s), 255, true, {1, 2, 3, 0, 5, 6, 7, 8}},
      {"P6\n# made elsewhere\n2 1\n255\n\n\2\3\4\5\6", 255, false, rgb},
      {"P6\r\n2 1\r\n255\r\n\n\2\3\4\5\6", 255, false, rgb},
      {"P6 2 1 65535 \1\2\3\4\5\6\7\10\11\12\13\14\n", 65535, false, wide},
      {"\xEF\xBB\xBFP3\r\n2 1 255 # a row\r\n10 2 3\t4 5 6", 255, false, rgb},
      {"P5 2 1 255 \0\xFF"s, 255, false, grey},
  }));
  const Picture picture = decode_picture("a", bytes);
  CHECK(picture.width == 2);
  CHECK(picture.height == 1);
  CHECK(picture.maximum == maximum);
  CHECK(picture.has_alpha == has_alpha);
  CHECK(picture.samples == samples);
}

TEST_CASE("a PNG that is cut short, or has a wrong bit in its pixels, is refused") {
  const std::string whole = png_of(PNG_COLOR_TYPE_RGB, 8, "\1\2\3\4\5\6");
  for (std::size_t size = 0; size < whole.size(); ++size) {
    CHECK_THROWS_AS(decode_picture("a", whole.substr(0, size)), InputError);
  }
  for (std::size_t i = whole.find("IDAT"); i < whole.find("IEND") - 4; ++i) {
    std::string spoilt = whole;
    spoilt[i] ^= 1;
    CHECK_THROWS_WITH(decode_picture("a", spoilt), Catch::StartsWith("cannot read a: the PNG is corrupt"));
  }
}

TEST_CASE("a file that is no image that can be judged is named for what it is") {
  const auto [bytes, message] = GENERATE(table<std::string, std::string>({
      {"P6 2 1 255 \1\2\3", "the PPM ends too soon"},
      {"P6 1 1 255 \1\r\n\3\4", "2 bytes more than its header says"},
      {"P3 1 1 15 1 2 16", "a sample of 16, above its maximum"},
      {"P3 16384 16384 255 1", "the PPM ends too soon"},
      {"P6 99999 1 255 ", "a side may have 1 to 16384 pixels"},
      {"P6 1 1 0 ", "maximum is not from 1 to 65535"},
      {"\xFF\xD8\xFF\xE0", "it is a JPEG"},
      {"version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"},
  }));
  CHECK_THROWS_WITH(decode_picture("a", bytes), Catch::Contains(message));
}

}  // namespace refgl::conformance
