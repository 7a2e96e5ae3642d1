#include "api/introspection.hpp"

#include "api/dispatcher.hpp"
#include "api/egl/display.hpp"
#include "api/unbuilt.hpp"

namespace refgl::api {

Procedure get_proc_address(const char* name) {
  if (!name) return nullptr;
  if (name[0] == 'e') return egl::find_function(name);
  const CommandRecord* record = find_command(name);
  return record ? record->entry_point : nullptr;
}

std::vector<std::string_view> unbuilt_commands(const Profile& profile) {
  std::vector<std::string_view> names;
  const auto records = all_commands();
  for (std::size_t i = 0; i < records.size(); ++i) {
    if (!all_handlers()[i] && records[i].availability.in(profile)) names.push_back(records[i].name);
  }
  return names;
}

std::vector<std::string_view> unbuilt_features(const Profile& profile) {
  std::vector<std::string_view> names;
  for (const UnbuiltFeature* feature : unbuilt::all) {
    const bool in_api = !feature->compatibility_only || profile.api == Api::compatibility;
    if (in_api && profile.at_least(feature->desktop_version, feature->es_version)) names.push_back(feature->name);
  }
  return names;
}

LastError last_error() {
  Context* gl = current_context();
  if (!gl || !gl->dispatcher().last_violation()) return {};
  const Violation& violation = *gl->dispatcher().last_violation();
  return {violation.rule, violation.message};
}

}  // namespace refgl::api
