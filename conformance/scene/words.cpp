#include "conformance/scene/words.hpp"

#include <fmt/core.h>

#include <bit>
#include <boost/spirit/home/x3.hpp>
#include <charconv>
#include <cstdlib>

#include "conformance/gl_enums.hpp"
#include "conformance/text_file.hpp"

namespace refgl::conformance {
namespace {

template <typename Integer>
std::optional<Integer> whole_word(std::string_view word, int base) {
  Integer value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value, base);
  if (error != std::errc() || end != word.data() + word.size()) return std::nullopt;
  return value;
}

bool is_hexadecimal(std::string_view word) { return word.starts_with("0x") || word.starts_with("0X"); }

template <typename Real, typename Bits>
std::optional<Real> parse_real(std::string_view word, Real (*convert)(const char*, char**, locale_t)) {
  if (is_hexadecimal(word)) {
    if (const std::optional<Bits> bits = whole_word<Bits>(word.substr(2), 16)) return std::bit_cast<Real>(*bits);
  }
  static const locale_t plain = newlocale(LC_NUMERIC_MASK, "C", nullptr);
  const std::string text(word);
  char* end = nullptr;
  const Real value = convert(text.c_str(), &end, plain);
  const std::string_view suffix = end;
  if (end == text.c_str() || !(suffix.empty() || suffix == "f" || suffix == "lf")) return std::nullopt;
  return value;
}

template <typename Value>
Value expect(const std::optional<Value>& value, std::string_view kind, std::string_view word) {
  if (!value) throw InputError(fmt::format("expected {}, found `{}`", kind, word));
  return *value;
}

}  // namespace

std::vector<std::string> split_words(std::string_view line) {
  namespace x3 = boost::spirit::x3;
  std::vector<std::string> words;
  const auto keep = [&](auto& context) { words.emplace_back(x3::_attr(context).begin(), x3::_attr(context).end()); };
  const auto separator = x3::char_(" \t\v\f,;()");
  const auto sign = x3::char_("<>=!");
  const auto word = x3::raw[+sign | +(~x3::char_('#') - separator - sign)];
  // Spirit's character classes are for ASCII; other bytes only ever belong to a word.
  const std::basic_string<unsigned char> bytes(line.begin(), line.end());
  auto next = bytes.begin();
  x3::parse(next, bytes.end(), *(x3::omit[separator] | word[keep]));
  return words;
}

std::optional<std::int64_t> parse_integer(std::string_view word) {
  const bool negative = word.starts_with('-');
  if (negative || word.starts_with('+')) word.remove_prefix(1);
  if (word.ends_with('u') || word.ends_with('U')) word.remove_suffix(1);
  const auto magnitude =
      is_hexadecimal(word) ? whole_word<std::uint32_t>(word.substr(2), 16) : whole_word<std::uint32_t>(word, 10);
  if (!magnitude || (negative && *magnitude > 0x80000000)) return std::nullopt;
  return negative ? -std::int64_t{*magnitude} : std::int64_t{*magnitude};
}

std::optional<float> parse_float(std::string_view word) { return parse_real<float, std::uint32_t>(word, strtof_l); }
std::optional<double> parse_double(std::string_view word) { return parse_real<double, std::uint64_t>(word, strtod_l); }

bool is_comparison(std::string_view word) {
  return word == "==" || word == "!=" || word == "<" || word == "<=" || word == ">" || word == ">=";
}

bool compare(double left, std::string_view comparison, double right) {
  if (comparison == "!=") return left != right;
  return (left == right && comparison.ends_with('=')) || (left < right && comparison.starts_with('<')) ||
         (left > right && comparison.starts_with('>'));
}

const std::string& Arguments::word() {
  if (done()) throw InputError("the line has too few values");
  return words_[next_++];
}

std::int32_t Arguments::integer() {
  const std::string& text = word();
  return static_cast<std::int32_t>(expect(parse_integer(text), "a 32-bit integer", text));
}

float Arguments::number() {
  const std::string& text = word();
  return expect(parse_float(text), "a number", text);
}

double Arguments::precise_number() {
  const std::string& text = word();
  return expect(parse_double(text), "a number", text);
}

std::vector<float> Arguments::numbers(int count) {
  std::vector<float> values(count);
  for (float& value : values) value = number();
  return values;
}

std::uint32_t Arguments::gl_enum() {
  const std::string& text = word();
  return expect(gl_enum_named(text), "the name of a GL enum", text);
}

std::int32_t Arguments::integer_or_enum() {
  return !done() && words_[next_].starts_with("GL_") ? static_cast<std::int32_t>(gl_enum()) : integer();
}

int Arguments::count(int most) {
  const std::int32_t value = integer();
  if (value < 0 || value > most) {
    throw InputError(fmt::format("expected an integer from 0 to {}, found `{}`", most, words_[next_ - 1]));
  }
  return value;
}

std::uint32_t Arguments::choice(std::initializer_list<std::pair<std::string_view, std::uint32_t>> choices) {
  const std::string& text = word();
  std::string names;
  for (const auto& [name, value] : choices) {
    if (name == text) return value;
    names += fmt::format("{}{}", names.empty() ? "" : ", ", name);
  }
  throw InputError(fmt::format("expected one of {}; found `{}`", names, text));
}

}  // namespace refgl::conformance
