// The commands come from gl.xml, by way of the table that the build generates from it.
#include <array>

#include "api/introspection.hpp"
#include "api/registry.hpp"
#include "tests/api/fixture.hpp"

namespace {

/// Calls each command of the profile with zeros, and gives how many of them the version itself has.
int call_every_command(const refgl::Profile& profile) {
  const GlContext gl(profile);
  const std::array<refgl::api::Argument, 16> zeros{};
  const auto commands = refgl::api::all_commands();
  int in_version = 0;
  for (int index = 0; index < std::ssize(commands); ++index) {
    const refgl::api::CommandRecord& command = commands[index];
    if (!command.availability.in(profile)) continue;
    if (command.availability.versions[static_cast<int>(profile.api)] != 0) ++in_version;
    refgl::api::dispatch(index, zeros.data());
    const refgl::api::LastError error = refgl::api::last_error();
    const std::string_view broken = error.rule ? error.rule->id : "";
    INFO(command.name << ": " << error.message);
    CHECK(broken != "command-built");
    CHECK(broken != "command-in-version");
    CHECK(broken != "out-of-memory");
  }
  return in_version;
}

}  // namespace

TEST_CASE("every command of OpenGL 4.6 core and of its extensions runs") {
  CHECK(call_every_command(refgl::full_profile(Api::core, 46)) == 657);
}

TEST_CASE("every command of OpenGL ES and of its extensions runs") {
  CHECK(call_every_command(refgl::full_profile(Api::es, 31)) == 314);
  CHECK(call_every_command(refgl::full_profile(Api::es, 32)) == 358);
}
