#include "conformance/picture.hpp"

#include <fmt/core.h>
#include <png.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <csetjmp>
#include <cstring>

#include "conformance/text_file.hpp"

namespace refgl::conformance {
namespace {

using namespace std::string_view_literals;

constexpr int max_side = 16384;

/// What is wrong with a file, without its name.
class Malformed : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

void check_size(std::int64_t width, std::int64_t height) {
  if (width < 1 || height < 1 || width > max_side || height > max_side) {
    throw Malformed(fmt::format("it is {}x{}, and a side may have 1 to {} pixels", width, height, max_side));
  }
}

class PngReader {
 public:
  explicit PngReader(std::string_view bytes) : rest_(bytes) {}
  ~PngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }
  PngReader(const PngReader&) = delete;
  PngReader& operator=(const PngReader&) = delete;

  Picture read() {
    if (info_ == nullptr) throw std::bad_alloc();
    if (!read_rows()) throw Malformed(fmt::format("the PNG is corrupt: {}", problem_.data()));
    const bool is_wide = picture_.maximum > 255;
    picture_.samples.resize(std::size_t{4} * picture_.width * picture_.height);
    for (std::size_t i = 0; i < picture_.samples.size(); ++i) {
      picture_.samples[i] = is_wide ? bytes_[2 * i] << 8 | bytes_[2 * i + 1] : bytes_[i];
    }
    return std::move(picture_);
  }

 private:
  /// libpng leaves by longjmp, so no object with a destructor lives in this frame.
  bool read_rows() {
    if (setjmp(png_jmpbuf(png_)) != 0) return false;
    const std::uint64_t file_size = rest_.size();
    png_set_read_fn(png_, this, take);
    png_set_benign_errors(png_, 1);
    png_read_info(png_, info_);
    const png_uint_32 width = png_get_image_width(png_, info_), height = png_get_image_height(png_, info_);
    check_size(width, height);
    // Deflate shrinks nothing more than 1,032 times, so a small file cannot ask for much memory.
    if (png_get_rowbytes(png_, info_) * height / 1032 > file_size) png_error(png_, "the file ends too soon");
    picture_.width = static_cast<int>(width);
    picture_.height = static_cast<int>(height);
    picture_.maximum = png_get_bit_depth(png_, info_) == 16 ? 65535 : 255;
    picture_.has_alpha =
        (png_get_color_type(png_, info_) & PNG_COLOR_MASK_ALPHA) != 0 || png_get_valid(png_, info_, PNG_INFO_tRNS) != 0;
    png_set_expand(png_);
    png_set_gray_to_rgb(png_);
    png_set_add_alpha(png_, 0xFFFF, PNG_FILLER_AFTER);
    const int passes = png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);
    const std::size_t pitch = png_get_rowbytes(png_, info_);
    bytes_.resize(pitch * height);
    for (int pass = 0; pass < passes; ++pass) {
      for (png_uint_32 y = 0; y < height; ++y) png_read_row(png_, &bytes_[y * pitch], nullptr);
    }
    png_read_end(png_, nullptr);
    return true;
  }

  static void take(png_structp png, png_bytep place, std::size_t size) {
    std::string_view& rest = static_cast<PngReader*>(png_get_io_ptr(png))->rest_;
    if (size > rest.size()) png_error(png, "the file ends too soon");
    std::memcpy(place, rest.data(), size);
    rest.remove_prefix(size);
  }

  static void stop(png_structp png, png_const_charp message) {
    auto& problem = static_cast<PngReader*>(png_get_error_ptr(png))->problem_;
    std::strncpy(problem.data(), message, problem.size() - 1);
    png_longjmp(png, 1);
  }

  std::string_view rest_;
  std::array<char, 200> problem_{};
  png_structp png_ = png_create_read_struct(PNG_LIBPNG_VER_STRING, this, stop, [](png_structp, png_const_charp) {});
  png_infop info_ = png_create_info_struct(png_);
  std::vector<std::uint8_t> bytes_;
  Picture picture_;
};

/// Takes the blanks and comments before it too.
int take_number(std::string_view& text, std::string_view what) {
  while (!text.empty() && (std::isspace(static_cast<unsigned char>(text[0])) != 0 || text[0] == '#')) {
    text.remove_prefix(text[0] == '#' ? std::min(text.find_first_of("\r\n"), text.size()) : 1);
  }
  if (text.empty()) throw Malformed("the PPM ends too soon");
  int number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || number < 0) throw Malformed(fmt::format("the PPM is corrupt: {} is not a number", what));
  text.remove_prefix(end - text.data());
  return number;
}

/// What follows the header of a binary PPM, which must be `size` bytes.
std::string_view raster_of(std::string_view rest, std::size_t size) {
  // One blank ends the header. Programs on Windows write two, and some end the file with a line feed.
  rest.remove_prefix(rest.starts_with("\r\n") && rest.size() >= size + 2 ? 2 : std::min<std::size_t>(rest.size(), 1));
  if (rest.size() < size) throw Malformed("the PPM ends too soon");
  if (rest.size() > size + 2 || rest.find_first_not_of("\r\n", size) != std::string_view::npos) {
    throw Malformed(fmt::format("the PPM has {} bytes more than its header says; was it written in text mode?",
                                rest.size() - size));
  }
  return rest;
}

/// P3 and P6, and the grey P2 and P5.
Picture decode_ppm(std::string_view text) {
  const bool is_binary = text[1] >= '5';
  const int channels = text[1] == '3' || text[1] == '6' ? 3 : 1;
  text.remove_prefix(2);
  Picture picture = {take_number(text, "its width"), take_number(text, "its height"), take_number(text, "its maximum")};
  check_size(picture.width, picture.height);
  if (picture.maximum < 1 || picture.maximum > 65535) throw Malformed("the PPM's maximum is not from 1 to 65535");
  const std::size_t pixels = std::size_t{1} * picture.width * picture.height;
  const std::size_t sample_bytes = picture.maximum > 255 ? 2 : 1;
  if (is_binary) text = raster_of(text, pixels * channels * sample_bytes);
  if (text.size() < pixels * channels) throw Malformed("the PPM ends too soon");
  const auto take_sample = [&] {
    int sample = is_binary ? 0 : take_number(text, "a sample");
    for (std::size_t i = 0; is_binary && i < sample_bytes; ++i, text.remove_prefix(1)) {
      sample = sample << 8 | static_cast<unsigned char>(text[0]);
    }
    if (sample > picture.maximum) throw Malformed(fmt::format("the PPM has a sample of {}, above its maximum", sample));
    return static_cast<std::uint16_t>(sample);
  };
  picture.samples.assign(4 * pixels, picture.maximum);
  for (std::size_t i = 0; i < picture.samples.size(); i += 4) {
    for (int c = 0; c < 3; ++c) picture.samples[i + c] = c < channels ? take_sample() : picture.samples[i];
  }
  return picture;
}

bool is_ppm(std::string_view bytes) {
  return bytes.size() > 2 && bytes[0] == 'P' && "2356"sv.find(bytes[1]) != std::string_view::npos;
}

Picture decode(const std::string& name, std::string_view bytes) {
  if (bytes.starts_with("\x89PNG")) return PngReader(bytes).read();
  if (is_ppm(bytes)) return decode_ppm(bytes);
  for (const std::string_view start : {"\xEF\xBB\xBFP"sv, "\xFF\xFEP\0003"sv, "\xFE\xFF\0P\0003"sv}) {
    if (!bytes.starts_with(start)) continue;
    if (const TextFile file = decode_text(name, bytes); is_ppm(file.text)) return decode_ppm(file.text);
  }
  if (bytes.empty()) throw Malformed("the file is empty");
  if (bytes.starts_with("\xFF\xD8\xFF"))
    throw Malformed("it is a JPEG, which does not keep pixels exactly; save it as PNG");
  if (bytes.starts_with("version https://git-lfs")) throw Malformed("it is a Git LFS pointer; run `git lfs pull`");
  throw Malformed("it is neither a PNG nor a PPM");
}

}  // namespace

void Picture::flip() {
  const std::ptrdiff_t pitch = std::ptrdiff_t{4} * width;
  for (int y = 0; y < height / 2; ++y) {
    std::swap_ranges(samples.begin() + y * pitch, samples.begin() + (y + 1) * pitch, samples.end() - (y + 1) * pitch);
  }
}

Picture decode_picture(const std::string& name, std::string_view bytes) {
  try {
    return decode(name, bytes);
  } catch (const Malformed& fault) {
    throw InputError(fmt::format("cannot read {}: {}", name, fault.what()));
  }
}

}  // namespace refgl::conformance
