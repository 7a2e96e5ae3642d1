// From source text to a checked stage.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/diagnostic.hpp"
#include "glsl/tree.hpp"
#include "types/profile.hpp"

namespace refgl::glsl {

struct SourceText {
  std::string name;  ///< A file's path, or the number of a source string.
  std::string text;
};

/// What the command line offers beyond glCompileShader.
struct CompileOptions {
  std::vector<std::pair<std::string, std::string>> macros;
  /// Finds the file that #include names, given the including file's name. If unset, #include is an error.
  std::function<std::optional<SourceText>(const std::string& name, const std::string& from, bool quoted)> include;
  /// A constant in the tree then has one operand: its literal, or the expression that was folded to give it.
  bool keep_derivations = false;
};

/// Compiles the concatenation of the strings. Null if there was an error.
std::shared_ptr<const Shader> compile(Stage stage, std::span<const SourceText> strings, const Profile& profile,
                                      Diagnostics& diagnostics, const CompileOptions& options = {});

/// Links the shader objects of one stage: merges globals and layouts, resolves calls, rejects recursion, sizes
/// implicitly sized arrays and marks what is active. Null if there was an error.
std::shared_ptr<const Shader> join(std::span<const std::shared_ptr<const Shader>> objects, const Profile& profile,
                                   Diagnostics& diagnostics);

}  // namespace refgl::glsl
