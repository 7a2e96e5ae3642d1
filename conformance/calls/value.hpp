// The values of a call script, and their form in a command's arguments.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "conformance/calls/bindings.hpp"

namespace refgl::conformance::calls {

struct Value {
  /// `untouched` is an output that the command did not write. An `address` is shown without its number.
  enum class Kind : std::uint8_t { null, untouched, integer, address, real, string, list };

  Kind kind = Kind::null;
  Element element = Element::untyped;  ///< The type that it was read as; of a list, the type that it is passed as.
  std::int64_t integer = 0;
  double real = 0;
  std::string text;  ///< A string, or the name by which an integer is shown.
  std::vector<Value> items;

  static Value of(std::int64_t integer, std::string name = {}) {
    return {.kind = Kind::integer, .integer = integer, .text = std::move(name)};
  }
  static auto members(auto& v) { return std::tie(v.kind, v.element, v.integer, v.real, v.text, v.items); }
  bool is_number() const { return kind == Kind::integer || kind == Kind::real; }
};

/// As a script would write it.
std::string to_text(const Value& value);

/// Throws InputError.
Value parse_number(std::string_view text);

/// A number is first brought to the type that the other was read as, so that -1 equals GL_INVALID_INDEX in a GLint.
std::partial_ordering compare(const Value& a, const Value& b);

/// From "float", "uint", "ubyte" and so on.
std::optional<Element> element_named(std::string_view name);
std::size_t size_of(Element element);

/// Throws InputError if the type cannot hold the value.
Bits encode(const Value& number, Element element);
Value decode(Bits bits, const Slot& slot, Element element);

}  // namespace refgl::conformance::calls
