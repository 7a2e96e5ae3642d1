#include "glsl/linking.hpp"

#include <algorithm>
#include <vector>

#include "base/rules/spirv.hpp"
#include "glsl/compiler.hpp"

namespace refgl::glsl {

Program link_objects(std::span<const std::shared_ptr<const Shader>> objects, const layout::LinkOptions& options,
                     const Profile& profile, Diagnostics& diagnostics) {
  Program program;
  const auto is_spirv = [](const std::shared_ptr<const Shader>& object) { return object->interface.spirv; };
  const bool spirv = std::any_of(objects.begin(), objects.end(), is_spirv);
  if (spirv && !std::all_of(objects.begin(), objects.end(), is_spirv)) {
    diagnostics.error(rule::link_spirv_alone, {});
    return program;
  }
  std::vector<const StageInterface*> interfaces;
  bool joined = true;
  for (const Stage stage : all_stages) {
    std::vector<std::shared_ptr<const Shader>> own;
    for (const std::shared_ptr<const Shader>& object : objects) {
      if (object->interface.stage == stage) own.push_back(object);
    }
    if (own.empty()) continue;
    if (spirv && own.size() > 1) {
      diagnostics.error(rule::link_spirv_one_module, {}, own.size(), to_string(stage));
    } else {
      program.stages[stage] = join(own, profile, diagnostics);
    }
    joined = joined && program.stages[stage];
    if (joined) interfaces.push_back(&program.stages[stage]->interface);
  }
  if (joined) program.layout = layout::link(interfaces, options, profile, diagnostics);
  return program;
}

}  // namespace refgl::glsl
