// Shader files as people keep them: a stage told by the file's name, and #include.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "conformance/text_file.hpp"
#include "types/stage.hpp"

namespace refgl::conformance {

/// From a suffix without its dot, such as "frag" or "VS", or from the stage's name.
std::optional<Stage> stage_named(std::string_view word);

/// From a name such as "sky.vert", "sky.FS" or "sky.vert.glsl".
std::optional<Stage> stage_of_file(std::string_view path);

/// Whether the text's #version is one of GLSL ES.
bool is_es_shader(std::string_view text);

/// For CompileOptions::include. A quoted name is sought beside the including file first, then in `folders`.
std::optional<TextFile> read_included(const std::string& name, const std::string& from, bool quoted,
                                      const std::vector<std::string>& folders);

/// `name` as seen from the folder that holds the file `from`.
std::string path_beside(const std::string& from, const std::string& name);

}  // namespace refgl::conformance
