// The built-in variables, constants and structures of GLSL 4.60 §7: the rows of spec/builtin_variables.txt.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "glsl/preprocess/extension_state.hpp"
#include "types/stage_interface.hpp"

namespace refgl::glsl {

/// What decides which built-ins a shader sees.
struct BuiltinScope {
  Stage stage;
  LanguageVersion version;
  const Profile& profile;
  const ExtensionSet& extensions;
};

struct BuiltinDeclaration {
  /// The members of a gl_PerVertex that has no instance name are variables of their own. gl_in and gl_out are unsized
  /// or sized arrays of the block, with `per_vertex` set.
  Variable variable;
  /// A constant's value is `variable.initializer`. gl_WorkGroupSize has none: the shader's layout gives it.
  bool is_constant = false;
  bool in_per_vertex = false;          ///< A member of the output block gl_PerVertex that has no instance name.
  int greatest_length = 0;             ///< Of an unsized array: the limit on its size. 0 if there is none.
  std::optional<Extension> extension;  ///< Set if only this extension makes it available.
};

std::optional<BuiltinDeclaration> find_builtin_variable(std::string_view name, const BuiltinScope& scope);

/// A built-in structure, such as gl_DepthRangeParameters. One name always gives an equal type.
std::optional<Type> find_builtin_structure(std::string_view name, const BuiltinScope& scope);

/// The members of the built-in block gl_PerVertex or gl_PerFragment; none if the stage has no such input or output.
std::vector<Member> builtin_block_members(std::string_view block, Storage storage, const BuiltinScope& scope);

/// For a name that find_builtin_variable() did not find: where it does exist, as in "fragment shaders of GLSL 4.00 or
/// GLSL ES 3.20". Empty if it exists nowhere.
std::string builtin_variable_availability(std::string_view name);

}  // namespace refgl::glsl
