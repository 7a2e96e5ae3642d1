#include "layout/linked_program.hpp"

#include <iterator>

#include "layout/leaves.hpp"

namespace refgl::layout {

int find_resource(const LinkedProgram& program, Interface interface, std::string_view name) {
  if (name.empty()) return nowhere;
  const std::vector<Resource>& list = program.list(interface);
  const bool exact_only = interface == Interface::feedback_varying;
  for (int i = 0; i < std::ssize(list); ++i) {
    const std::string_view candidate = list[i].name;
    if (!candidate.starts_with(name)) continue;
    const std::string_view rest = candidate.substr(name.size());
    if (exact_only && list[i].type.is_void()) continue;  // gl_NextBuffer and gl_SkipComponents have no index.
    if (rest.empty() || (rest == "[0]" && !exact_only)) return i;
  }
  return nowhere;
}

ResourceElement find_element(const LinkedProgram& program, Interface interface, std::string_view name) {
  const std::vector<Resource>& list = program.list(interface);
  if (const int index = find_resource(program, interface, name); index != nowhere) return {&list[index]};
  const Subscripted parts = split_subscript(name);
  if (!parts.element) return {};
  const int index = find_resource(program, interface, std::string(parts.array) + "[0]");
  if (index == nowhere) return {};
  const Resource& resource = list[index];
  const bool last_dimension = resource.name.size() == parts.array.size() + 3;
  if (!last_dimension || !resource.is_array || *parts.element >= resource.array_size) return {};
  return {&resource, *parts.element};
}

}  // namespace refgl::layout
