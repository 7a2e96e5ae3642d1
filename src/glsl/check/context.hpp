// All that the checker knows at one point of a shader. The files of this folder are functions over it.
#pragma once

#include <map>
#include <set>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "glsl/check/language.hpp"
#include "glsl/check/scopes.hpp"
#include "glsl/syntax/parse.hpp"

namespace refgl::glsl::check {

/// The most that a type may hold: dimensions and levels of structures; members at all depths; words.
inline constexpr int max_type_depth = 64;
inline constexpr int max_type_members = 1 << 16;
inline constexpr std::int64_t max_type_words = std::int64_t{1} << 29;
/// The most components that all the constant arrays and structures of a shader may have, counting each use.
inline constexpr std::int64_t max_constant_components = 1 << 23;

/// What `layout(...) uniform;` or `layout(...) buffer;` has set.
struct BlockDefaults {
  Packing packing = Packing::shared;
  bool row_major = false;
};

/// The atomic counters of one binding point (GLSL 4.60 §4.4.7).
struct CounterBinding {
  std::int64_t next_offset = 0;
  std::map<std::int64_t, std::int64_t> taken;  ///< From the first byte of each counter to its end.
};

/// What earlier declarations hand down to later ones.
struct Defaults {
  BlockDefaults uniform, buffer;
  std::optional<int> xfb_buffer;
  int stream = 0;
  int counter_binding = 0;  ///< Only ARB_shader_atomic_counters has such a default.
  std::map<int, CounterBinding> counters;
};

/// A built-in variable or constant that the shader has named.
struct Builtin {
  Symbol symbol;
  int greatest_length = 0;
  std::optional<Extension> extension;
};

/// The function whose body is being checked.
struct Body {
  std::string_view name;
  Type return_type;
  std::vector<Local> locals;
  std::map<int, int> highest_indices;  ///< Of the local arrays that have no size.
  int loops = 0;                       ///< How many enclose the current statement.
  int switches = 0;
  int branches = 0;
  bool has_returned = false;
  bool may_have_returned = false;  ///< In a statement that could not be parsed.
};

struct Context : Language {
  Context(Stage stage, const syntax::Unit& unit, const Profile& profile, Diagnostics& diagnostics)
      : Language(stage, unit.version, unit.extensions, profile, diagnostics), unit(unit) {}

  const syntax::Unit& unit;
  Shader shader;
  Scopes scopes;
  Defaults defaults;
  Body body;

  std::vector<Expression> constants;
  std::vector<Type> structures;
  std::vector<Function> subroutine_types;
  std::unordered_map<std::string_view, std::vector<int>> overloads;  ///< Into Shader::functions.
  std::set<int> prototyped;  ///< The functions that have been declared without a body.
  std::set<std::pair<Storage, std::string_view>> block_names;

  std::map<std::string, Builtin, std::less<>> builtins;
  /// The members of built-in blocks that a redeclaration has left out, each with its block's name.
  std::map<std::string, std::string_view, std::less<>> omitted_builtins;

  bool keep_derivations = false;  ///< See CompileOptions.
  std::int64_t constant_components = 0;
  bool sized_late = false;  ///< Some array has got its size after an expression may have named it.

  std::vector<Variable>& globals() { return shader.interface.variables; }
  StageLayout& layout() { return shader.interface.layout; }
};

}  // namespace refgl::glsl::check
