// From a SPIR-V module to the same checked tree that GLSL compiles to (OpenGL 4.6 §7.2.1 and appendix C).
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostic.hpp"
#include "glsl/tree.hpp"
#include "types/profile.hpp"

namespace refgl::spirv {

/// Whether the bytes are whole words that start with a module's header.
bool is_module(std::string_view bytes);

struct EntryPoint {
  std::string name;
  std::optional<Stage> stage;  ///< None for an execution model that OpenGL lacks.
};

/// What a module lets glSpecializeShader choose.
struct Choices {
  std::vector<EntryPoint> entry_points;
  std::set<std::uint32_t> constant_ids;
};

/// None if the module cannot be taken apart into instructions.
std::optional<Choices> choices_of(std::string_view bytes);

struct Specialization {
  std::string entry_point = "main";
  std::map<std::uint32_t, std::uint32_t> constants;  ///< By SpecId.
};

/// Null if there was an error. A position in the result is a line of the module's listing, which has the given name and
/// one line for each instruction.
std::shared_ptr<const glsl::Shader> specialize(const std::string& name, std::string_view bytes, Stage stage,
                                               const Specialization& specialization, const Profile& profile,
                                               Diagnostics& diagnostics);

/// The SPIR-V extensions that a module may declare.
std::span<const char* const> extensions();

struct Assembly {
  std::string bytes;
  std::string error;  ///< Empty if the text was assembled.
  int line = 0;       ///< Of the error, from 1.
};

/// Assembles the text form of a module as SPIR-V 1.0. It checks only the syntax.
Assembly assemble(std::string_view text);

}  // namespace refgl::spirv
