#include "conformance/driver/driver_survey.hpp"

#include <fmt/core.h>

#include "conformance/driver/child_process.hpp"
#include "conformance/text_file.hpp"

namespace refgl::conformance {

DriverSurvey survey(const Driver& driver, const std::string& api) {
  constexpr double seconds = 30;
  if (!api.empty() && api != "core" && api != "compatibility" && api != "es") {
    throw InputError(fmt::format("unknown API {}: give core, compatibility or es", api));
  }
  const auto ask = [&] {
    std::vector<std::string> fields(2);
    for (const ContextVersion least : {ContextVersion{Api::core, 32}, {Api::compatibility, 20}, {Api::es, 20}}) {
      const std::optional<GlContext> context = make_context(driver, least);
      if (!context) continue;
      fields.push_back(to_string(context->granted));
      if (fields[1].empty() && (api.empty() || api == to_string(least.api))) {
        fields[0] = context->renderer;
        fields[1] = profile_json(*context);
      }
    }
    if (fields[1].empty()) throw DriverError(fmt::format("it has no {} context", api.empty() ? "OpenGL" : api));
    return fields;
  };
  const ChildResult child = run_in_child(ask, seconds);
  if (child.end != ChildResult::End::finished) throw_unloadable(driver, child.problem, child.log);
  return {child.fields[0], child.fields[1], {child.fields.begin() + 2, child.fields.end()}};
}

}  // namespace refgl::conformance
