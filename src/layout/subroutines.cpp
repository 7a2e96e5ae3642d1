// Indices of subroutines and locations of subroutine uniforms (OpenGL 4.6 §7.10).
#include <algorithm>
#include <iterator>

#include "layout/link_steps.hpp"

namespace refgl::layout {
namespace {

bool is_subroutine_uniform(const Variable& variable) {
  return variable.storage == Storage::uniform && variable.type.innermost().kind() == Type::Kind::subroutine;
}

void list_subroutines(const Link& link, const StageInterface& stage) {
  std::vector<Resource>& list = link.program.list(subroutine_interface(stage.stage));
  for (const bool explicit_indices : {true, false}) {
    for (int i = 0; i < std::ssize(stage.subroutines); ++i) {
      const SubroutineFunction& function = stage.subroutines[i];
      if (function.index.has_value() != explicit_indices) continue;
      const auto unused =
          std::find_if(list.begin(), list.end(), [](const Resource& r) { return r.function == nowhere; });
      const std::int64_t index = function.index.value_or(unused - list.begin());
      if (!link.within_limit("'" + function.name + "'", index + 1, "GL_MAX_SUBROUTINES",
                             link.profile.limits.max_subroutines, function.location)) {
        return;
      }
      list.resize(std::max<std::size_t>(list.size(), index + 1));
      if (list[index].function != nowhere) {
        link.diagnostics.error(rule::link_subroutine_indices_distinct, function.location, list[index].name,
                               function.name, index);
      }
      list[index] = {.name = function.name, .referenced_by = stage_bit(stage.stage), .function = i};
    }
  }
}

std::vector<int> compatible_subroutines(const Link& link, const StageInterface& stage, const std::string& type) {
  const std::vector<Resource>& list = link.program.list(subroutine_interface(stage.stage));
  std::vector<int> indices;
  for (int index = 0; index < std::ssize(list); ++index) {
    if (list[index].function == nowhere) continue;
    const std::vector<std::string>& types = stage.subroutines[list[index].function].types;
    if (std::find(types.begin(), types.end(), type) != types.end()) indices.push_back(index);
  }
  return indices;
}

void add_subroutine_uniform(const Link& link, const Declaration& declaration, LocationTable& locations) {
  const Variable& variable = declaration.variable();
  const StageInterface& stage = declaration.stage->interface;
  const std::string& type = variable.type.innermost().structure().name;
  const std::vector<int> compatible = compatible_subroutines(link, stage, type);
  if (compatible.empty()) {
    link.diagnostics.error(rule::link_subroutine_exists, variable.location, type, variable.name);
    return;
  }
  if (!link.within_limit("'" + variable.name + "'", element_count(variable.type), "GL_MAX_SUBROUTINE_UNIFORM_LOCATIONS",
                         link.profile.limits.max_subroutine_uniform_locations, variable.location)) {
    return;
  }
  std::vector<Word>& storage = link.program.initial_uniforms;
  std::vector<Resource>& list = link.program.list(subroutine_uniform_interface(stage.stage));
  const int first_function = link.program.list(subroutine_interface(stage.stage))[compatible.front()].function;
  declaration.placement().first = static_cast<int>(storage.size());
  std::optional<int> location = variable.qualifiers.location;
  for (const Leaf& leaf : leaves_of(variable.name, variable.type)) {
    Resource resource = to_resource(leaf, stage_bit(stage.stage));
    resource.members = compatible;
    resource.first_word = static_cast<int>(storage.size());
    storage.insert(storage.end(), leaf.length, first_function);
    locations.assign(resource, static_cast<int>(list.size()), location);
    if (location) *location += leaf.length;
    list.push_back(std::move(resource));
  }
}

}  // namespace

void place_subroutines(const Link& link, LinkedStage& stage) {
  list_subroutines(link, stage.interface);
  LocationTable locations(link, stage.subroutine_locations, "GL_MAX_SUBROUTINE_UNIFORM_LOCATIONS",
                          link.profile.limits.max_subroutine_uniform_locations);
  const std::vector<Variable>& variables = stage.interface.variables;
  for (const Variable& variable : variables) {
    const std::optional<int> location = variable.qualifiers.location;
    if (is_subroutine_uniform(variable) && location && !locations.reserve(variable, *location)) return;
  }
  for (int i = 0; i < std::ssize(variables); ++i) {
    if (is_subroutine_uniform(variables[i]) && variables[i].usage.active) {
      add_subroutine_uniform(link, {&stage, i}, locations);
    }
  }
}

}  // namespace refgl::layout
