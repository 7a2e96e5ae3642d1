#include "spirv/specialize.hpp"

#include "spirv/body.hpp"

namespace refgl::spirv {
namespace {

void translate_functions(Declarations& declarations, glsl::Shader& shader) {
  Instances instances;
  instances.index_of({declarations.entry_point()});
  for (std::size_t i = 0; i < instances.size(); ++i) {
    shader.functions.push_back(Body(declarations, instances).translate(instances[i]));
    // Joining a stage finds its entry point by this name.
    shader.functions.back().name = i == 0 ? "main" : "%" + std::to_string(instances[i].function);
  }
  shader.global_initializers = declarations.take_initializers();
  shader.interface = std::move(declarations.interface());
}

}  // namespace

std::shared_ptr<const glsl::Shader> specialize(const std::string& name, std::string_view bytes, Stage stage,
                                               const Specialization& specialization, const Profile& profile,
                                               Diagnostics& diagnostics) {
  auto shader = std::make_shared<glsl::Shader>();
  SourceLocation at;
  try {
    Module module(bytes);
    shader->sources.push_back(module.list(name));
    validate(module, at);
    Declarations declarations(module, stage, specialization, profile, at);
    translate_functions(declarations, *shader);
    return shader;
  } catch (const Refusal& refusal) {
    diagnostics.error(*refusal.rule, at, refusal.detail);
    return nullptr;
  }
}

}  // namespace refgl::spirv
