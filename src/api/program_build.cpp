#include "api/program_build.hpp"

#include "api/check/checker.hpp"
#include "api/observer.hpp"
#include "api/share_group.hpp"
#include "glsl/compiler.hpp"
#include "glsl/linking.hpp"
#include "interp/executable.hpp"
#include "spirv/specialize.hpp"

namespace refgl::api {
namespace {

/// OpenGL 4.6 §7.3.1.1 lets a driver report a module's debug names, so no portable program can rely on them.
void forget_names(layout::LinkedProgram& program) {
  for (std::vector<layout::Resource>& list : program.lists) {
    for (layout::Resource& resource : list) resource.name.clear();
  }
}

void link_and_lower(LinkResult& result, const Profile& profile, interp::Fidelity fidelity, Diagnostics& diagnostics) {
  std::vector<std::shared_ptr<const glsl::Shader>> objects;
  objects.reserve(result.shaders.size());
  for (const CompiledShader& shader : result.shaders) objects.push_back(shader.tree);
  glsl::Program program = glsl::link_objects(objects, result.options, profile, diagnostics);
  result.trees = program.stages;
  result.layout = std::move(program.layout);
  if (!objects.empty() && objects.front()->interface.spirv) forget_names(result.layout);
  for (const Stage stage : all_stages) {
    if (!result.layout.linked || !result.trees[stage]) continue;
    result.executables[stage] =
        interp::lower(result.trees[stage], result.layout.stage(stage).linkage, diagnostics, fidelity);
    result.layout.linked = result.executables[stage] != nullptr;
  }
  result.uniforms = result.layout.initial_uniforms;
}

}  // namespace

CompiledShader compile_strings(Context& gl, Stage stage, std::vector<std::string> strings, Diagnostics& diagnostics) {
  std::vector<glsl::SourceText> texts;
  texts.reserve(strings.size());
  for (const std::string& text : strings) texts.push_back({std::to_string(texts.size()), text});
  return {stage, std::move(strings),
          glsl::compile(stage, texts, gl.profile(), diagnostics,
                        {.keep_derivations = observer != nullptr || gl.options().check})};
}

CompiledShader specialize_module(Context& gl, Stage stage, SpirvModule module, Diagnostics& diagnostics) {
  auto tree =
      spirv::specialize("0", module.bytes, stage, {module.entry_point, module.constants}, gl.profile(), diagnostics);
  return {stage, {}, std::move(tree), std::move(module)};
}

void link_shaders(Context& gl, Program& program, std::vector<CompiledShader> shaders,
                  const layout::LinkOptions& options, Diagnostics diagnostics) {
  auto result = std::make_shared<LinkResult>();
  result->shaders = std::move(shaders);
  result->options = options;
  result->retrievable_hint = program.retrievable_hint;
  if (!diagnostics.has_errors()) link_and_lower(*result, gl.profile(), shader_fidelity(gl), diagnostics);
  program.info_log = diagnostics.text();
  program.validated = false;
  if (result->layout.linked) program.installed = result;
  program.latest = std::move(result);
}

Result<std::vector<std::string>> source_strings(GLsizei count, const GLchar* const* strings, const GLint* lengths) {
  REQUIRE(count >= 0, rule::count_not_negative, "count", count);
  std::vector<std::string> copies;
  for (GLsizei i = 0; i < count; ++i) {
    REQUIRE(strings && strings[i], rule::shader_strings_given, i);
    copies.push_back(lengths && lengths[i] >= 0 ? std::string(strings[i], lengths[i]) : std::string(strings[i]));
  }
  return copies;
}

}  // namespace refgl::api
