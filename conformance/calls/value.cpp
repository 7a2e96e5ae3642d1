#include "conformance/calls/value.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>

#include "conformance/text_file.hpp"

namespace refgl::conformance::calls {
namespace {

using Kind = Value::Kind;

bool is_signed(Element e) {
  return e == Element::int8 || e == Element::int16 || e == Element::int32 || e == Element::int64;
}
double as_real(const Value& number) {
  return number.kind == Kind::real ? number.real : static_cast<double>(number.integer);
}

/// A signed or an unsigned reading of the type's bits gives the value.
bool fits(std::int64_t value, Element element) {
  const std::size_t bits = 8 * size_of(element);
  return bits == 64 || (value >= -(std::int64_t{1} << (bits - 1)) && value < std::int64_t{1} << bits);
}

std::int64_t extended(Bits bits, Element element) {
  const std::size_t unused = 64 - 8 * size_of(element);
  return is_signed(element) ? static_cast<std::int64_t>(bits << unused) >> unused
                            : static_cast<std::int64_t>(bits << unused >> unused);
}

std::string quoted(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\' || c == '\n') result += '\\';
    result += c == '\n' ? 'n' : c;
  }
  return result + '"';
}

}  // namespace

std::string to_text(const Value& value) {
  switch (value.kind) {
    case Kind::null: return "null";
    case Kind::untouched: return "untouched";
    case Kind::address: return "(an address)";
    case Kind::string: return quoted(value.text);
    case Kind::real:
      return value.element == Element::float32 ? fmt::format("{}", static_cast<float>(value.real))
                                               : fmt::format("{}", value.real);
    case Kind::integer:
      if (!value.text.empty()) return value.text;
      return value.element == Element::uint64 ? std::to_string(static_cast<Bits>(value.integer))
                                              : std::to_string(value.integer);
    case Kind::list: break;
  }
  std::string text;
  for (const Value& item : value.items) text += (text.empty() ? "" : ", ") + to_text(item);
  return "[" + text + "]";
}

Value parse_number(std::string_view text) {
  std::string_view digits = text.substr(text.starts_with('-') || text.starts_with('+') ? 1 : 0);
  const bool negative = text.starts_with('-');
  const bool hexadecimal = digits.starts_with("0x") || digits.starts_with("0X");
  if (hexadecimal) digits.remove_prefix(2);
  const bool real = !hexadecimal && digits.find_first_of(".eE") != std::string_view::npos;
  if (digits.ends_with(real ? 'f' : 'u')) digits.remove_suffix(1);
  const char* const end = digits.data() + digits.size();
  Value number{.kind = real ? Kind::real : Kind::integer};
  Bits magnitude = 0;
  const std::from_chars_result result = real ? std::from_chars(digits.data(), end, number.real)
                                             : std::from_chars(digits.data(), end, magnitude, hexadecimal ? 16 : 10);
  if (result.ptr != end || result.ec != std::errc())
    throw InputError(fmt::format("'{}' is not a number of 64 bits", text));
  number.integer = static_cast<std::int64_t>(negative ? 0 - magnitude : magnitude);
  if (negative) number.real = -number.real;
  return number;
}

std::partial_ordering compare(const Value& a, const Value& b) {
  const Element type = a.element == Element::untyped ? b.element : a.element;
  if (a.kind == Kind::integer && b.kind == Kind::integer) {
    if (type == Element::untyped || !fits(a.integer, type) || !fits(b.integer, type)) return a.integer <=> b.integer;
    return extended(a.integer, type) <=> extended(b.integer, type);
  }
  if (a.is_number() && b.is_number()) {
    if (type == Element::float32) return static_cast<float>(as_real(a)) <=> static_cast<float>(as_real(b));
    return as_real(a) <=> as_real(b);
  }
  // An output with no stated length is a number if the command wrote one element.
  if (a.kind == Kind::list && a.items.size() == 1 && b.is_number()) return compare(a.items.front(), b);
  if (b.kind == Kind::list && b.items.size() == 1 && a.is_number()) return compare(a, b.items.front());
  bool same = a.kind == b.kind && a.text == b.text && a.integer == b.integer && a.items.size() == b.items.size();
  for (std::size_t i = 0; same && i < a.items.size(); ++i) same = std::is_eq(compare(a.items[i], b.items[i]));
  return same ? std::partial_ordering::equivalent : std::partial_ordering::unordered;
}

std::optional<Element> element_named(std::string_view name) {
  constexpr std::array<std::string_view, 10> names = {"byte", "ubyte", "short",  "ushort", "int",
                                                      "uint", "int64", "uint64", "float",  "double"};
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i] == name) return static_cast<Element>(static_cast<std::size_t>(Element::int8) + i);
  }
  return std::nullopt;
}

std::size_t size_of(Element element) {
  constexpr std::array<std::uint8_t, 12> sizes = {1, 1, 1, 1, 2, 2, 4, 4, 8, 8, 4, 8};
  return sizes[static_cast<std::size_t>(element)];
}

Bits encode(const Value& number, Element element) {
  if (!number.is_number()) throw InputError(fmt::format("{} is not a number", to_text(number)));
  if (element == Element::float32) return to_bits(static_cast<float>(as_real(number)));
  if (element == Element::float64) return to_bits(as_real(number));
  if (number.kind == Kind::real) throw InputError(fmt::format("{} is not an integer", to_text(number)));
  if (!fits(number.integer, element)) {
    throw InputError(fmt::format("{} does not fit in {} bits", to_text(number), 8 * size_of(element)));
  }
  return number.integer;
}

Value decode(Bits bits, const Slot& slot, Element element) {
  if (element == Element::float32 || element == Element::float64) {
    return {.kind = Kind::real,
            .element = element,
            .real = element == Element::float32 ? from_bits<float>(bits) : from_bits<double>(bits)};
  }
  Value number{.kind = Kind::integer, .element = element, .integer = extended(bits, element)};
  if (slot.type().starts_with("GLboolean") && number.integer <= 1)
    number.text = number.integer == 0 ? "GL_FALSE" : "GL_TRUE";
  if (slot.type().starts_with("GLenum")) {
    number.text = number.integer == 0 && slot.name() == "glGetError" ? "GL_NO_ERROR" : enum_name(number.integer);
  }
  if (slot.type() == "GLuint" && number.integer == 0xFFFFFFFF) number.text = "GL_INVALID_INDEX";
  return number;
}

}  // namespace refgl::conformance::calls
