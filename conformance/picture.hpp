// Reads the image files that other tools write: PNG of every colour type and depth, and PPM.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace refgl::conformance {

/// The samples as the file has them. No gamma or colour profile is applied.
struct Picture {
  void flip();

  int width = 0, height = 0;
  int maximum = 255;                   ///< The sample that stands for 1.
  bool has_alpha = false;              ///< If not, the fourth sample of each pixel is `maximum`.
  std::vector<std::uint16_t> samples;  ///< Red, green, blue and alpha; the top row first.
};

/// The bytes tell the format. Throws InputError, which names `name` and the cause.
Picture decode_picture(const std::string& name, std::string_view bytes);

}  // namespace refgl::conformance
