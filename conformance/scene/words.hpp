// The words of one line of a scene, and the numbers, enums and comparisons that they spell.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace refgl::conformance {

/// Blanks, commas, semicolons and round brackets separate words; a comparison is a word; `#` starts a comment.
std::vector<std::string> split_words(std::string_view line);

/// Decimal, or hexadecimal after "0x". It fits 32 bits, signed or unsigned.
std::optional<std::int64_t> parse_integer(std::string_view word);

/// Hexadecimal digits after "0x" are the number's bits.
std::optional<float> parse_float(std::string_view word);
std::optional<double> parse_double(std::string_view word);

bool is_comparison(std::string_view word);
bool compare(double left, std::string_view comparison, double right);

/// Words read in order. A word of the wrong kind, or none left, throws InputError.
class Arguments {
 public:
  explicit Arguments(std::vector<std::string> words) : words_(std::move(words)) {}

  bool done() const { return next_ == words_.size(); }
  const std::string& word();
  std::int32_t integer();
  float number();
  double precise_number();
  std::vector<float> numbers(int count);
  std::uint32_t gl_enum();
  std::int32_t integer_or_enum();

  /// An integer from 0 to `most`.
  int count(int most);

  /// The value paired with the next word.
  std::uint32_t choice(std::initializer_list<std::pair<std::string_view, std::uint32_t>> choices);

 private:
  std::vector<std::string> words_;
  std::size_t next_ = 0;
};

}  // namespace refgl::conformance
