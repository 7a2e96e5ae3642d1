// The data of a report's page. All of it is compressed and in base 64, so no text of a user's is ever read as markup.
// page/data.js undoes each of these encodings.
#pragma once

#include <map>
#include <string>
#include <string_view>

#include "conformance/image.hpp"
#include "conformance/verdict.hpp"

namespace refgl::conformance {

/// An element that a browser neither shows nor runs.
std::string data_element(std::string_view id, std::string_view bytes);

/// Each add() gives the number of an attachment. Equal ones are kept once.
class Attachments {
 public:
  int add(std::string_view bytes);

  /// Each byte less that of the pixel before.
  int add(const Image& image);

  /// Each byte less that of `base`, which has the same size.
  int add(const Image& image, const Image& base);

  /// For each pixel, the top row first: its verdict; then for each the number of its alternatives; then the
  /// alternatives, as floats, or if fits_bytes(), as bytes less those of `base`.
  int add(const PixelVerdicts& pixels, const Image& base);

  const std::string& markup() const { return markup_; }

 private:
  std::map<std::string, int> numbers_;  ///< By hash.
  std::string markup_;
};

/// Whether every bound is a whole number from 0 to 255.
bool fits_bytes(const PixelVerdicts& pixels);

}  // namespace refgl::conformance
