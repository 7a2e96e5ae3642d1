// Runs the compiler and the linker for shader and program objects.
#pragma once

#include <string>
#include <vector>

#include "api/program.hpp"

namespace refgl::api {

CompiledShader compile_strings(Context& gl, Stage stage, std::vector<std::string> strings, Diagnostics& diagnostics);
CompiledShader specialize_module(Context& gl, Stage stage, SpirvModule module, Diagnostics& diagnostics);

/// Replaces the program's link result and info log. The link fails if `diagnostics` already holds an error.
void link_shaders(Context& gl, Program& program, std::vector<CompiledShader> shaders,
                  const layout::LinkOptions& options, Diagnostics diagnostics);

/// The arguments of glShaderSource; `lengths` may be null.
Result<std::vector<std::string>> source_strings(GLsizei count, const GLchar* const* strings, const GLint* lengths);

}  // namespace refgl::api
