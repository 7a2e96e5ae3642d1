// The signature of each GL command, generated from gl.xml, and a way to call it with arguments known only at run time.
#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>

#include "conformance/gl_enums.hpp"

namespace refgl::conformance::calls {

using Procedure = void (*)();

/// An argument or a result, in the low bytes.
using Bits = std::uint64_t;

template <typename T>
T from_bits(Bits bits) {
  T value;
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

template <typename T>
Bits to_bits(T value) {
  Bits bits = 0;
  std::memcpy(&bits, &value, sizeof value);
  return bits;
}

enum class Element : std::uint8_t {
  untyped,
  character,
  int8,
  uint8,
  int16,
  uint16,
  int32,
  uint32,
  int64,
  uint64,
  float32,
  float64
};

/// A parameter or a result.
struct Slot {
  const char* text;  ///< "name|type|length"
  Element element;   ///< Its type, or what it points to.

  std::string_view name() const;
  std::string_view type() const;    ///< As C spells it.
  std::string_view length() const;  ///< gl.xml's expression for the length of an array; may be empty.
  int pointer_depth() const;
  bool is_output() const { return pointer_depth() > 0 && !type().starts_with("const"); }
};
std::span<const Slot> all_slots();

struct Binding {
  Bits (*invoke)(Procedure procedure, const Bits* arguments);
  std::uint16_t first_slot;
  std::uint8_t parameter_count;

  std::string_view name() const { return result().name(); }
  const Slot& result() const { return all_slots()[first_slot]; }
  std::span<const Slot> parameters() const { return all_slots().subspan(first_slot + 1, parameter_count); }
  std::string signature() const;
};

std::span<const Binding> all_bindings();  ///< Sorted by name.
const Binding* find_binding(std::string_view name);

/// The name may lack its "GL_".
const GlEnum* find_enum(std::string_view name);

/// A value's usual name; empty for one so small that several unrelated enums share it.
std::string_view enum_name(std::uint64_t value);

}  // namespace refgl::conformance::calls
