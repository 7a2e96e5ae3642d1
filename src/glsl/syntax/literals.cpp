#include "glsl/syntax/literals.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <limits>

#include "base/rules/syntax.hpp"
#include "glsl/availability.hpp"

namespace refgl::glsl::syntax {
namespace {

/// For the text of a number that is beyond its type's range: whether it is too large, and not too small.
bool is_above_one(std::string_view digits) {
  const std::string_view mantissa = digits.substr(0, digits.find_first_of("eE"));
  const std::string_view exponent_text = digits.substr(mantissa.size());
  constexpr std::int64_t beyond_any_mantissa = std::int64_t{1} << 40;
  std::int64_t exponent = 0;
  for (const char c : exponent_text) {
    if (c >= '0' && c <= '9') exponent = std::min(exponent * 10 + (c - '0'), beyond_any_mantissa);
  }
  if (exponent_text.find('-') != std::string_view::npos) exponent = -exponent;
  const auto point = static_cast<std::int64_t>(std::min(mantissa.find('.'), mantissa.size()));
  return point - static_cast<std::int64_t>(mantissa.find_first_not_of("0.")) + exponent > 0;
}

struct LiteralReader {
  const Token& token;
  LanguageVersion version;
  const ExtensionState& extensions;
  Diagnostics& diagnostics;

  std::nullopt_t malformed() const {
    diagnostics.error(rule::literal_malformed, token.location, token.text);
    return std::nullopt;
  }

  bool suffix_is_allowed(const Availability& needed) const {
    if (needed.in(version) || needed.through(extensions.at(token.location))) return true;
    diagnostics.error(rule::literal_suffix_unavailable, token.location, token.text, needed.text(),
                      language_name(version));
    return false;
  }

  template <typename Real, typename Bits>
  std::optional<Literal> real(std::string_view digits, ScalarKind kind) const {
    Real value = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (end != digits.data() + digits.size()) return malformed();
    if (error == std::errc::result_out_of_range && is_above_one(digits)) {
      diagnostics.warning(rule::literal_out_of_range, token.location, token.text, "infinity");
      value = std::numeric_limits<Real>::infinity();
    }
    return Literal{kind, std::bit_cast<Bits>(value)};
  }

  std::optional<Literal> floating_point() const {
    static constexpr std::array doubles = {Extension::ARB_gpu_shader_fp64, Extension::ARB_vertex_attrib_64bit};
    std::string_view digits = token.text;
    if (digits.ends_with("lf") || digits.ends_with("LF")) {
      if (!suffix_is_allowed({{400}, {}, false, doubles})) return std::nullopt;
      return real<double, std::uint64_t>(digits.substr(0, digits.size() - 2), ScalarKind::float64);
    }
    if (digits.ends_with('f') || digits.ends_with('F')) {
      if (!suffix_is_allowed({{120}, {300}})) return std::nullopt;
      digits.remove_suffix(1);
    }
    return real<float, std::uint32_t>(digits, ScalarKind::float32);
  }

  std::optional<Literal> integer(int base, std::string_view digits) const {
    const bool is_unsigned = digits.ends_with('u') || digits.ends_with('U');
    if (is_unsigned) digits.remove_suffix(1);
    std::uint32_t value = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value, base);
    if (digits.empty() || end != digits.data() + digits.size()) return malformed();
    if (is_unsigned && !suffix_is_allowed({{130}, {300}})) return std::nullopt;
    if (error == std::errc::result_out_of_range) {
      if (version.at_least(130, 300)) {
        diagnostics.error(rule::literal_fits_32_bits, token.location, token.text);
        return std::nullopt;
      }
      // The earlier versions leave the value undefined.
      value = std::numeric_limits<std::int32_t>::max();
      diagnostics.warning(rule::literal_out_of_range, token.location, token.text, value);
    }
    return Literal{is_unsigned ? ScalarKind::uint32 : ScalarKind::int32, value};
  }
};

}  // namespace

std::optional<Literal> read_literal(const Token& number, LanguageVersion version, const ExtensionState& extensions,
                                    Diagnostics& diagnostics) {
  const LiteralReader reader{number, version, extensions, diagnostics};
  const std::string_view text = number.text;
  if (text.starts_with("0x") || text.starts_with("0X")) return reader.integer(16, text.substr(2));
  if (text.find_first_of(".eE") != std::string_view::npos) return reader.floating_point();
  return reader.integer(text.front() == '0' ? 8 : 10, text);
}

}  // namespace refgl::glsl::syntax
