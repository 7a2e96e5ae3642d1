#include "tests/api/fixture.hpp"

#include <fmt/core.h>

#undef REQUIRE  // Catch2's; the implementation has one of its own.

#include "api/dispatcher.hpp"
#include "api/drawable.hpp"
#include "api/introspection.hpp"
#include "api/share_group.hpp"
#include "tests/support/rule_coverage.hpp"

namespace refgl::test {

struct GlContext::State {
  explicit State(const Profile& profile)
      : context({.profile = profile, .isa = present_isas().back(), .threads = 3}, nullptr) {}

  void make_current() { api::make_current(&context, &drawable, &drawable); }

  api::Context context;
  api::Drawable drawable{size, size, texel::Format::rgba8, texel::Format::depth24_stencil8, 0};
  api::Context* previous = api::current_context();
};

GlContext::GlContext(Api api, int version) : GlContext(full_profile(api, version)) {}
GlContext::GlContext(const Profile& profile) : state_(std::make_unique<State>(profile)) { state_->make_current(); }
GlContext::~GlContext() { api::set_current_context(state_->previous); }

void lose_current_context() { api::current_context()->dispatcher().lose_context(); }

std::string pending_error() {
  const GLenum error = glGetError();
  return error == GL_NO_ERROR ? "" : api::enum_name(error) + " " + api::last_error().message;
}

std::string breach_mismatch(std::string_view rule_id, std::string_view call) {
  const GLenum error = glGetError();
  const api::LastError last = api::last_error();
  if (!last.rule) return fmt::format("{} broke no rule", call);
  if (last.rule->id != rule_id) return fmt::format("{} broke {}: {}", call, last.rule->id, last.message);
  if (error != last.rule->error_code) return fmt::format("{} raised {}", call, api::enum_name(error));
  const std::size_t end = call.find('(');
  const std::size_t start = call.rfind(' ', end) + 1;
  if (const api::CommandRecord* record = api::find_command(call.substr(start, end - start))) {
    const std::string_view command = api::all_commands()[record->canonical].name;
    if (!governs(*last.rule, command)) return fmt::format("the row of {} does not name {}", rule_id, command);
  }
  record_triggered(rule_id);
  return "";
}

}  // namespace refgl::test
