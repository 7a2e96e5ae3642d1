// RGBA8 images: their hashes, their differences and their PNG files.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace refgl::conformance {

struct Image {
  Image() = default;
  Image(int width, int height) : width(width), height(height), bytes(std::size_t{4} * width * height) {}

  void flip();
  bool empty() const { return bytes.empty(); }
  bool operator==(const Image&) const = default;

  int width = 0, height = 0;
  std::vector<std::uint8_t> bytes;  ///< The top row first.
};

/// XXH3-128, as 32 hexadecimal digits.
std::string hash_of(std::string_view bytes);

/// The hash of the text "WIDTHxHEIGHT\n" followed by the pixels.
std::string hash_of(const Image& image);

struct ImageDifference {
  std::int64_t pixels = 0;  ///< How many differ in some channel.
  int largest = 0;          ///< In steps of 1/255.
  int x = 0, y = 0;         ///< Of the first pixel with that error, from the lower left as GL counts.
  Image picture;            ///< Black where equal; blue for an error of 1, cyan to 4, red to 32, then yellow.
};

/// The images have one size.
ImageDifference difference(const Image& a, const Image& b);

/// All throw InputError.
std::string png_bytes(const Image& image);
void write_png(const std::string& path, const Image& image);
Image read_png(const std::string& path);

}  // namespace refgl::conformance
