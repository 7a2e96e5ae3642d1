// What a shader declares and uses, with no syntax left in it: all that the linker reads.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "types/stage.hpp"
#include "types/type.hpp"

namespace refgl {

/// `global` is private to an invocation. A uniform block has `uniform` storage and a block type.
enum class Storage : std::uint8_t { global, input, output, uniform, buffer, shared };

struct Usage {
  bool statically_used = false;     ///< Anywhere in the text (GLSL 4.60 §3.3).
  bool statically_written = false;  ///< Likewise.
  bool active = false;              ///< Used by code that main() can reach; set when the stage is joined.
  int highest_index = -1;           ///< The highest constant index of the outermost dimension.
};

/// A variable of global scope. An interface block is one variable, whose innermost type is the block and whose name is
/// the instance name, or empty. A built-in variable is listed only if the shader uses or redeclares it.
struct Variable {
  std::string name;
  Type type;
  Storage storage = Storage::global;
  Qualifiers qualifiers;
  bool per_vertex = false;           ///< The outermost dimension counts the vertices of a primitive or a patch.
  bool redeclared = false;           ///< Of a built-in.
  bool in_redeclared_block = false;  ///< Listed by a redeclared gl_PerVertex or gl_PerFragment with no instance name.
  std::optional<Constant> initializer;
  Usage usage;
  std::vector<Usage> member_usage;  ///< Of a block or a structure, one for each member.
  SourceLocation location;
  /// Of an active array, over all its dimensions in flattened order: the elements that code can reach. Empty if all.
  std::vector<bool> active_elements;
};

enum class Primitive : std::uint8_t {
  points,
  lines,
  lines_adjacency,
  triangles,
  triangles_adjacency,
  line_strip,
  triangle_strip,
  quads,
  isolines,
};
enum class Spacing : std::uint8_t { equal, fractional_even, fractional_odd };
enum class DepthLayout : std::uint8_t { any, greater, less, unchanged };

/// The layout qualifiers that speak of the whole stage (GLSL 4.60 §4.4.1, §4.4.2).
struct StageLayout {
  std::optional<std::array<int, 3>> local_size;
  std::optional<Primitive> input_primitive, output_primitive;
  std::optional<int> max_vertices, invocations, patch_vertices;
  std::optional<Spacing> spacing;
  std::optional<bool> clockwise;
  std::optional<DepthLayout> depth;
  bool point_mode = false;
  bool early_fragment_tests = false;
  bool origin_upper_left = false;
  bool pixel_center_integer = false;
  bool invariant_outputs = false;  ///< `#pragma STDGL invariant(all)` appears.
  bool declares_xfb = false;       ///< Some xfb_ qualifier appears.
  std::map<int, int> xfb_strides;  ///< By buffer.
  std::uint32_t blend_support = 0;
};

/// A function declared with `subroutine(types)`.
struct SubroutineFunction {
  std::string name;
  std::vector<std::string> types;
  std::optional<int> index;
  SourceLocation location;
};

struct StageInterface {
  Stage stage = Stage::vertex;
  LanguageVersion version;
  std::vector<Variable> variables;
  StageLayout layout;
  std::vector<SubroutineFunction> subroutines;
  bool spirv = false;  ///< It comes from a SPIR-V module, so its names are only for messages.
};

}  // namespace refgl
