#include "conformance/report/attachments.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <new>

namespace refgl::conformance {
namespace {

constexpr std::size_t most_alternatives_shown = 255;

std::string deflated(std::string_view bytes) {
  uLongf size = compressBound(bytes.size());
  std::string packed(size, '\0');
  if (compress2(reinterpret_cast<Bytef*>(packed.data()), &size, reinterpret_cast<const Bytef*>(bytes.data()),
                bytes.size(), Z_DEFAULT_COMPRESSION) != Z_OK) {
    throw std::bad_alloc();
  }
  packed.resize(size);
  return packed;
}

std::string in_base64(std::string_view bytes) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  char* next = text.data();
  for (std::size_t i = 0; i < bytes.size(); i += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - i);
    std::uint32_t group = 0;
    for (std::size_t j = 0; j < count; ++j)
      group |= std::uint32_t{static_cast<std::uint8_t>(bytes[i + j])} << (16 - 8 * j);
    for (std::size_t j = 0; j <= count; ++j) *next++ = digits[group >> (18 - 6 * j) & 63];
  }
  return text;
}

/// `bytes` less `base`, which is `lag` bytes behind.
std::string byte_differences(const std::vector<std::uint8_t>& bytes, const std::uint8_t* base, std::size_t lag) {
  std::string differences(bytes.begin(), bytes.end());
  char* const out = differences.data();
  for (std::size_t i = lag, end = bytes.size(); i < end; ++i) out[i] = static_cast<char>(out[i] - base[i - lag]);
  return differences;
}

void append_alternative(std::string& out, const PixelVerdicts::Alternative& alternative, const std::uint8_t* base) {
  if (base == nullptr) {
    out.append(reinterpret_cast<const char*>(&alternative), sizeof alternative);
    return;
  }
  for (const float* bounds : {alternative.low, alternative.high}) {
    for (int channel = 0; channel < 4; ++channel)
      out += static_cast<char>(static_cast<int>(bounds[channel]) - base[channel]);
  }
}

}  // namespace

std::string data_element(std::string_view id, std::string_view bytes) {
  return fmt::format("<script type=\"application/octet-stream\" id=\"{}\">{}</script>\n", id,
                     in_base64(deflated(bytes)));
}

bool fits_bytes(const PixelVerdicts& pixels) {
  const auto is_byte = [](float bound) {
    return bound >= 0 && bound <= 255 && bound == static_cast<float>(static_cast<int>(bound));
  };
  return std::all_of(
      pixels.alternatives.begin(), pixels.alternatives.end(), [&](const PixelVerdicts::Alternative& each) {
        return std::all_of(each.low, each.low + 4, is_byte) && std::all_of(each.high, each.high + 4, is_byte);
      });
}

int Attachments::add(std::string_view bytes) {
  const auto [entry, added] = numbers_.try_emplace(hash_of(bytes), static_cast<int>(numbers_.size()));
  if (added) markup_ += data_element(fmt::format("data-{}", entry->second), bytes);
  return entry->second;
}

int Attachments::add(const Image& image) { return add(byte_differences(image.bytes, image.bytes.data(), 4)); }

int Attachments::add(const Image& image, const Image& base) {
  return add(byte_differences(image.bytes, base.bytes.data(), 0));
}

int Attachments::add(const PixelVerdicts& pixels, const Image& base) {
  const bool as_bytes = fits_bytes(pixels);
  const auto width = static_cast<std::size_t>(pixels.width), height = static_cast<std::size_t>(pixels.height);
  const std::size_t count = width * height;
  std::string out(2 * count, '\0');
  for (std::size_t shown = 0; shown < count; ++shown) {
    const std::size_t pixel = (height - 1 - shown / width) * width + shown % width;
    out[shown] = static_cast<char>(pixels.verdicts[pixel]);
    if (pixel + 1 >= pixels.first.size()) continue;
    const std::size_t first = pixels.first[pixel];
    const std::size_t end =
        std::min({std::size_t{pixels.first[pixel + 1]}, first + most_alternatives_shown, pixels.alternatives.size()});
    for (std::size_t i = first; i < end; ++i) {
      ++out[count + shown];
      append_alternative(out, pixels.alternatives[i], as_bytes ? &base.bytes[4 * shown] : nullptr);
    }
  }
  return add(out);
}

}  // namespace refgl::conformance
