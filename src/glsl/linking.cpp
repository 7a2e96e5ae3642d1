#include "glsl/linking.hpp"

#include <vector>

#include "glsl/compiler.hpp"

namespace refgl::glsl {

Program link_objects(std::span<const std::shared_ptr<const Shader>> objects, const layout::LinkOptions& options,
                     const Profile& profile, Diagnostics& diagnostics) {
  Program program;
  std::vector<const StageInterface*> interfaces;
  bool joined = true;
  for (const Stage stage : all_stages) {
    std::vector<std::shared_ptr<const Shader>> own;
    for (const std::shared_ptr<const Shader>& object : objects) {
      if (object->interface.stage == stage) own.push_back(object);
    }
    if (own.empty()) continue;
    program.stages[stage] = join(own, profile, diagnostics);
    joined = joined && program.stages[stage];
    if (joined) interfaces.push_back(&program.stages[stage]->interface);
  }
  if (joined) program.layout = layout::link(interfaces, options, profile, diagnostics);
  return program;
}

}  // namespace refgl::glsl
