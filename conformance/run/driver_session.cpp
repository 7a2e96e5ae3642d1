#include "conformance/run/driver_session.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "conformance/calls/script_verdict.hpp"
#include "conformance/driver/driver_survey.hpp"
#include "conformance/driver/worker.hpp"
#include "conformance/packing.hpp"
#include "conformance/programs/bare_shader.hpp"
#include "conformance/run/inputs.hpp"
#include "conformance/run/recording.hpp"
#include "conformance/scene/scene.hpp"

namespace refgl::conformance {
namespace {

/// Whatever a driver leaks is given back this often.
constexpr int inputs_per_process = 256;

using Texts = std::vector<std::string>;

Outcome play_input(const TextFile& input, const Driver& driver) {
  switch (kind_of_input(input.name)) {
    case InputKind::shader: return play_shader(input, driver);
    case InputKind::script: return play_script(input, driver);
    case InputKind::scene: break;
  }
  return play_scene(parse_scene(input), driver);
}

/// Mesa builds its built-in functions for the first shader, and frees them with the last context that has compiled one.
/// A context that is never destroyed saves each input that work.
void keep_compiler_warm(const Driver& driver) {
  if (driver.library.empty() || driver.is_angle) return;
  if (const std::optional<GlContext> context = make_context(driver, {Api::es, 20})) {
    const char* source = "void main() { gl_Position = vec4(0.0); }";
    const GLuint shader = context->gl.CreateShader(GL_VERTEX_SHADER);
    context->gl.ShaderSource(shader, 1, &source, nullptr);
    context->gl.CompileShader(shader);
    release_context(driver, false);
  }
}

}  // namespace

DriverSession::DriverSession(const std::string& name, double seconds) : seconds_(seconds) {
  if (constexpr std::string_view prefix = "recorded:"; name.starts_with(prefix)) {
    driver_.name = name;
    recording_ = std::make_unique<Recording>(name.substr(prefix.size()), Archive::Mode::read);
  } else {
    driver_ = driver_named(name);
  }
}

DriverSession::DriverSession(DriverSession&&) noexcept = default;
DriverSession::~DriverSession() = default;

std::string DriverSession::check() const { return is_recorded() ? recording_->digest() : survey(driver_).renderer; }

void DriverSession::restart() { worker_.reset(); }

void DriverSession::start() {
  last_context_ = std::make_unique<MemoryFile>();
  served_ = 0;
  // From here on these are the child's copies.
  Driver driver = driver_;
  driver.context_made = [&](const GlContext& context) {
    write_file(last_context_->path(), pack(Texts{context.renderer, profile_json(context)}));
  };
  const auto serve = [&](std::string_view request) {
    // With a cache on disk, what a compile does depends on the runs before it.
    if (served_ == 0) setenv("MESA_SHADER_CACHE_DISABLE", "true", 0);
    if (++served_ == 2) keep_compiler_warm(driver_);
    const auto texts = unpack<Texts>(request);
    return pack(play_input({texts[0], texts[1]}, driver));
  };
  worker_ = std::make_unique<Worker>(serve, [&] { release_context(driver_, true); });
}

Outcome DriverSession::run(const TextFile& input) {
  if (is_recorded()) return recording_->outcome_of(input);
  if (!worker_ || served_ == inputs_per_process) start();
  was_shared_ = served_++ > 0;
  worker_->send(pack(Texts{input.name, input.text}));
  const ChildResult child = worker_->receive(seconds_);
  if (child.end == ChildResult::End::finished) {
    auto outcome = unpack<Outcome>(child.fields[0]);
    if (!was_shared_ || (outcome.failures.empty() && outcome.end != Outcome::End::stopped)) return outcome;
  }
  if (child.end == ChildResult::End::threw && child.problem.starts_with(input.name)) throw InputError(child.problem);
  restart();
  if (was_shared_) return run(input);
  if (child.end == ChildResult::End::threw) throw_unloadable(driver_, child.problem, child.log);

  const bool crashed = child.end == ChildResult::End::crashed;
  Outcome outcome = {crashed ? Outcome::End::crashed : Outcome::End::timed_out,
                     fmt::format("{} {}", name(), child.problem)};
  if (crashed && !child.log.empty()) outcome.reason += "\n" + child.log.substr(0, 2000);
  if (const std::string context = read_file(last_context_->path()); !context.empty()) {
    const auto texts = unpack<Texts>(context);
    outcome.renderer = texts[0];
    outcome.profile = texts[1];
  }
  return outcome;
}

}  // namespace refgl::conformance
