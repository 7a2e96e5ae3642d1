#include "conformance/image.hpp"

#include <fmt/core.h>
#include <png.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "conformance/picture.hpp"
#include "conformance/text_file.hpp"

namespace refgl::conformance {
namespace {

std::array<std::uint8_t, 4> error_color(int error) {
  if (error == 0) return {0, 0, 0, 255};
  if (error == 1) return {40, 70, 220, 255};
  if (error <= 4) return {40, 190, 190, 255};
  if (error <= 32) return {240, 50, 40, 255};
  return {255, 240, 60, 255};
}

}  // namespace

void Image::flip() {
  const std::ptrdiff_t pitch = std::ptrdiff_t{4} * width;
  for (int y = 0; y < height / 2; ++y) {
    std::swap_ranges(bytes.begin() + y * pitch, bytes.begin() + (y + 1) * pitch, bytes.end() - (y + 1) * pitch);
  }
}

std::string hash_of(std::string_view bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

std::string hash_of(const Image& image) {
  std::string bytes = fmt::format("{}x{}\n", image.width, image.height);
  bytes.append(image.bytes.begin(), image.bytes.end());
  return hash_of(bytes);
}

ImageDifference difference(const Image& a, const Image& b) {
  ImageDifference result{.picture = Image(a.width, a.height)};
  for (std::size_t i = 0; i < a.bytes.size(); i += 4) {
    int error = 0;
    for (std::size_t c = i; c < i + 4; ++c) error = std::max(error, std::abs(a.bytes[c] - b.bytes[c]));
    const std::array<std::uint8_t, 4> color = error_color(error);
    std::copy(color.begin(), color.end(), &result.picture.bytes[i]);
    result.pixels += error > 0;
    if (error > result.largest) {
      result.largest = error;
      result.x = static_cast<int>(i / 4 % a.width);
      result.y = a.height - 1 - static_cast<int>(i / 4 / a.width);
    }
  }
  return result;
}

std::string png_bytes(const Image& image) {
  png_image png{.version = PNG_IMAGE_VERSION,
                .width = static_cast<png_uint_32>(image.width),
                .height = static_cast<png_uint_32>(image.height),
                .format = PNG_FORMAT_RGBA};
  std::string bytes(PNG_IMAGE_PNG_SIZE_MAX(png), '\0');
  png_alloc_size_t size = bytes.size();
  if (png_image_write_to_memory(&png, bytes.data(), &size, 0, image.bytes.data(), 0, nullptr) == 0) {
    throw InputError(fmt::format("cannot make a PNG: {}", png.message));
  }
  return bytes.substr(0, size);
}

void write_png(const std::string& path, const Image& image) { write_file(path, png_bytes(image)); }

Image read_png(const std::string& path) {
  const Picture picture = decode_picture(path, read_file(path));
  Image image(picture.width, picture.height);
  std::transform(picture.samples.begin(), picture.samples.end(), image.bytes.begin(),
                 [&](int sample) { return (sample * 255 + picture.maximum / 2) / picture.maximum; });
  return image;
}

}  // namespace refgl::conformance
