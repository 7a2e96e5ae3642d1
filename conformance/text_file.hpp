// Reads the text files that people give refgl, however their editor saved them.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace refgl::conformance {

/// Input that cannot be used. The message names the cause, and the file and line where there is one.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct TextFile {
  std::string name;
  std::string text;                ///< UTF-8 with no byte-order mark; every line ends in one line feed.
  std::vector<std::string> notes;  ///< What was changed that a driver would have refused.
};

/// Accepts UTF-8, UTF-16 and Latin-1, and any line ending. Throws InputError for what is not text.
TextFile decode_text(std::string name, std::string_view bytes);

/// The path "-" is standard input. Throws InputError.
TextFile read_text_file(const std::string& path);

/// Replaces the file in one step, so that a failure leaves the old one whole. Throws InputError.
void write_file(const std::string& path, std::string_view bytes);

}  // namespace refgl::conformance
