// Every overload of every built-in function: the rows of spec/builtin_functions.txt and spec/texture_functions.txt,
// with their generic types written out, as constant data.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "glsl/availability.hpp"
#include "glsl/builtin_functions.hpp"  // Generated: enum class BuiltinFunction. A name with "ARB" shares the plain one's.
#include "glsl/tree.hpp"

namespace refgl::glsl {

/// A type that a built-in function takes or returns.
struct BuiltinType {
  Type::Kind kind;  ///< Of the element, if this is an array.
  ScalarKind scalar_kind;
  std::uint8_t columns, rows;
  TextureShape shape;
  std::uint8_t length;  ///< 0 if it is not an array.

  Type type() const;
  /// `type() == other`, but quicker.
  bool is(const Type& other) const;
};

enum class Family : std::uint8_t {
  pure,   ///< A constant expression when its arguments are (GLSL 4.60 §4.3.3). expand_builtin() defines it.
  noise,  ///< Never a constant expression, though expand_builtin() gives its zeros.
  texture,
  image,
  atomic_counter,
  atomic_memory,
  geometry,
  derivative,
  interpolation,
  barrier,
  memory_barrier,
  vote,  ///< Never a constant expression, though expand_builtin() defines it: a group is one invocation.
  fixed_transform,
};

/// What a texture or image function does.
enum class Access : std::uint8_t {
  none,
  implicit_lod,
  explicit_lod,
  gradients,
  gather,
  fetch,
  query_lod,
  size,
  levels,
  samples,
  load,    ///< The image may not be writeonly.
  store,   ///< The image may not be readonly.
  atomic,  ///< The image may be neither, and its format is r32i or r32ui, or r32f for an exchange.
};

enum class AtomicOperation : std::uint8_t {
  none,
  load,
  increment,
  decrement,  ///< Alone in returning the new value.
  add,
  subtract,
  min,
  max,
  bit_and,
  bit_or,
  bit_xor,
  exchange,
  compare_swap,
};

/// What an argument of a texture or image function is. The sampler or image comes first.
enum class Role : std::uint8_t {
  none,
  resource,
  coordinate,  ///< See Overload::coordinate_count.
  reference,
  bias,
  lod,  ///< A float, or the integer level of a fetch or a size query.
  sample,
  ddx,
  ddy,
  offset,
  offsets,  ///< Four, one for each texel gathered.
  component,
  compare,
  data,
};

/// What an argument must be, besides having the type.
enum class Constraint : std::uint8_t {
  none,
  texel_offset,    ///< Constant, and within MIN_PROGRAM_TEXEL_OFFSET and MAX_PROGRAM_TEXEL_OFFSET.
  gather_offset,   ///< Constant, unless allows_variable_gather_offset().
  gather_offsets,  ///< Constant.
  component,       ///< Constant, from 0 to 3.
  stream,          ///< Constant, from 0 to below MAX_VERTEX_STREAMS.
  memory,          ///< An l-value in a buffer or shared variable, with no conversion. Its direction is inout.
  interpolant,     ///< A shader input or a part of one, with no conversion.
};

bool allows_variable_gather_offset(LanguageVersion version, const ExtensionSet& extensions);

struct BuiltinParameter {
  BuiltinType type;
  Direction direction;
  Role role;
  Constraint constraint;
};

/// `highest` is that of the arguments, and `first` the first argument's (GLSL ES 3.20 §8). A bool has none.
enum class ResultPrecision : std::uint8_t { highest, first, low, medium, high };

/// One way for a shader to have an overload.
struct Offer {
  Availability availability;
  std::uint8_t stages;  ///< A bit for each Stage.

  bool covers(Stage stage) const { return (stages >> static_cast<int>(stage) & 1) != 0; }
};

/// The members are indices and not pointers, so that loading the library has no table to relocate.
struct Overload {
  BuiltinFunction function;
  Family family;
  Access access;
  AtomicOperation atomic;
  ResultPrecision precision;
  BuiltinType result;  ///< A legacy shadow lookup returns a vec4.
  /// How many leading components of the coordinate argument are coordinates, an array's layer included.
  std::uint8_t coordinate_count;
  /// The component of the coordinate argument that holds a shadow lookup's reference; -1 if none does.
  std::int8_t reference_component;
  /// The last component of the coordinate argument divides the coordinates and the reference.
  bool projective;
  std::uint16_t name_index, first_parameter, first_offer;
  std::uint8_t parameter_count, offer_count, section_index;

  std::string_view name() const;
  std::span<const BuiltinParameter> parameters() const;
  std::span<const Offer> offers() const;
  std::string_view section() const;  ///< Such as "GLSL 4.60 §8.3".
  std::string prototype() const;     ///< Such as "vec2 modf(vec2, out vec2)".

  /// The offer by which a shader has this overload, one that needs no extension if there is a choice; null if none.
  const Offer* offer(LanguageVersion version, const ExtensionSet& extensions, Stage stage) const;
};

/// Of every version and stage; empty if no built-in function has this name.
std::span<const Overload> overloads_named(std::string_view name);

/// In order of name.
std::span<const Overload> all_overloads();

/// The overload that a checked `builtin_call` calls.
const Overload& overload_of(const Expression& call);

Family family_of(BuiltinFunction function);

}  // namespace refgl::glsl
