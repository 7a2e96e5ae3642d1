#include "conformance/scene/scene_run.hpp"

#include <fmt/core.h>

#include "conformance/driver/child_process.hpp"
#include "conformance/packing.hpp"
#include "conformance/scene/commands.hpp"

namespace refgl::conformance {
namespace {

std::optional<GlContext> first_context(const Requirements& requirements, const Driver& driver) {
  for (const ContextVersion version : requirements.contexts) {
    if (std::optional<GlContext> context = make_context(driver, version)) return context;
  }
  return std::nullopt;
}

/// What the scene needs and the context lacks, or nothing.
std::string unmet_requirement(const Requirements& requirements, const GlContext& context) {
  if (const int number = requirements.language.number; number / 10 > context.language_version / 10) {
    return fmt::format("GLSL {}.{:02}", number / 100, number % 100);
  }
  for (const std::string& name : requirements.extensions) {
    if (!context.extensions.contains(name)) return name;
  }
  for (const std::string& name : requirements.absent_extensions) {
    if (context.extensions.contains(name)) return "a driver without " + name;
  }
  for (const auto& [name, limit, comparison, value] : requirements.limits) {
    const GLint actual = context.gl.integer(limit);
    if (context.gl.GetError() != GL_NO_ERROR || !compare(actual, comparison, value)) {
      return fmt::format("{} {} {}", name, comparison, value);
    }
  }
  return "";
}

void APIENTRY keep_error_message(GLenum, GLenum type, GLuint, GLenum, GLsizei, const GLchar* message,
                                 const void* kept) {
  if (type == GL_DEBUG_TYPE_ERROR) *static_cast<std::string*>(const_cast<void*>(kept)) = message;
}

void run_commands(SceneRun& run, const std::string& error_message) {
  std::size_t earlier_failures = 0;
  const auto stop_on_error = [&] {
    const GLenum error = run.gl.GetError();
    if (error == GL_NO_ERROR) return;
    run.outcome.failures.resize(earlier_failures);  // A probe whose call failed has seen nothing.
    run.outcome.gl_error = error;
    throw SceneFailure(error_message.empty() ? fmt::format("GL error {:#06x}", error) : "GL error: " + error_message);
  };
  const auto begin = [&](int line) {
    run.line = line;
    if (run.listener.command_begins) run.listener.command_begins(line);
  };
  stop_on_error();
  for (const SceneCommand& command : run.scene.commands) {
    begin(command.line);
    earlier_failures = run.outcome.failures.size();
    Arguments arguments(command.arguments);
    command.form->run(run, arguments);
    stop_on_error();
  }
  begin(0);
  if (!run.link_status_checked && run.link_failure) run.need_program();
}

std::string place_of(const SceneRun& run) {
  return run.line == 0 ? run.scene.name : fmt::format("{}:{}", run.scene.name, run.line);
}

void run_in_context(const Scene& scene, const GlContext& context, Outcome& outcome, const SceneListener& listener) {
  const Requirements& requirements = scene.requirements;
  const Gl& gl = context.gl;
  SceneRun run{scene, context, gl, outcome, listener};
  if (listener.context_made) listener.context_made();
  run.window = {make_framebuffer(gl, requirements.width, requirements.height, requirements.depth_buffer),
                requirements.width, requirements.height};
  if (run.window.name == 0) {
    outcome.end = Outcome::End::unsupported;
    outcome.reason = fmt::format("the scene needs a {}x{} framebuffer", requirements.width, requirements.height);
    return;
  }
  run.draw_target = run.read_target = run.window;
  // New storage is undefined, and what a scene leaves untouched should not differ between drivers.
  gl.Clear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);

  std::string error_message;
  if (context.at_least(43, 32)) {
    gl.Enable(GL_DEBUG_OUTPUT);
    gl.Enable(GL_DEBUG_OUTPUT_SYNCHRONOUS);
    gl.DebugMessageCallback(keep_error_message, &error_message);
  }
  if (GLuint array = 0; context.at_least(30, 30)) {
    gl.GenVertexArrays(1, &array);
    gl.BindVertexArray(array);
  }
  try {
    build_programs(run);
    run_commands(run, error_message);
    read_outputs(run);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", place_of(run), error.what()));
  } catch (const SceneFailure& failure) {
    const bool rejected = outcome.end == Outcome::End::rejected;
    outcome.reason = rejected ? failure.what() : fmt::format("{}: {}", place_of(run), failure.what());
    outcome.stopped_line = run.line;
    if (!rejected) outcome.end = Outcome::End::stopped;
  }
}

}  // namespace

void SceneRun::fail(const std::string& message) {
  outcome.failures.push_back(fmt::format("{}: {}", place_of(*this), message));
}

void SceneRun::observe(Observation observation) {
  observation.line = line;
  outcome.observations.push_back(std::move(observation));
  if (listener.observed) listener.observed(outcome.observations.back());
}

void SceneRun::observe_integer(Observation::Kind kind, std::string what, std::int32_t value, GLenum target) {
  observe({.kind = kind,
           .what = std::move(what),
           .channel = kind == Observation::Kind::query ? Observation::Channel::uint32 : Observation::Channel::int32,
           .target = target,
           .bytes = {reinterpret_cast<const char*>(&value), sizeof value}});
}

void SceneRun::need_program() const {
  if (link_failure) {
    outcome.end = Outcome::End::rejected;
    throw SceneFailure(fmt::format("{}: the program does not link:\n{}", scene.name, *link_failure));
  }
  if (program == 0) throw InputError("this command needs a program, and the scene has no shaders");
}

Outcome play_scene(const Scene& scene, const Driver& driver, const SceneListener& listener) {
  const std::optional<GlContext> context = first_context(scene.requirements, driver);
  Outcome outcome;
  std::string unmet = to_string(scene.requirements.contexts[0]);
  if (context) {
    outcome.renderer = context->renderer;
    outcome.profile = profile_json(*context);
    unmet = unmet_requirement(scene.requirements, *context);
  }
  if (unmet.empty()) {
    run_in_context(scene, *context, outcome, listener);
  } else {
    outcome.end = Outcome::End::unsupported;
    outcome.reason = "the scene needs " + unmet;
  }
  return outcome;
}

Outcome run_scene(const Scene& scene, const Driver& driver, double seconds) {
  const ChildResult child = run_in_child([&] { return std::vector{pack(play_scene(scene, driver))}; }, seconds);
  return child.end == ChildResult::End::finished ? unpack<Outcome>(child.fields[0])
                                                 : unfinished_outcome(scene, driver, child);
}

Outcome unfinished_outcome(const Scene& scene, const Driver& driver, const ChildResult& child) {
  switch (child.end) {
    case ChildResult::End::threw:
      if (child.problem.starts_with(scene.name)) throw InputError(child.problem);
      throw_unloadable(driver, child.problem, child.log);
    case ChildResult::End::timed_out:
      return {Outcome::End::timed_out, fmt::format("{} {}", driver.name, child.problem)};
    default: break;
  }
  return {Outcome::End::crashed, fmt::format("{} {}{}{}", driver.name, child.problem, child.log.empty() ? "" : "\n",
                                             child.log.substr(0, 2000))};
}

}  // namespace refgl::conformance
