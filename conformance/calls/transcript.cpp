#include "conformance/calls/transcript.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "api/registry.hpp"
#include "conformance/calls/session.hpp"
#include "conformance/packing.hpp"

namespace refgl::conformance::calls {
namespace {

constexpr std::string_view transcript_format = "calls, format 1";
constexpr std::int64_t max_mapped_bytes = 1 << 24;

/// The driver lacks this.
struct Lack {
  std::string what;
};

}  // namespace

const Binding& RecordedCall::binding() const {
  const Binding* found = find_binding(command);
  if (!found || found->parameter_count != arguments.size()) {
    throw InputError(fmt::format("the recording has a call of {} that refgl cannot make", command));
  }
  return *found;
}

const Value* RecordedCall::argument(std::string_view parameter) const {
  const std::span<const Slot> slots = binding().parameters();
  const auto found = std::ranges::find(slots, parameter, &Slot::name);
  return found == slots.end() ? nullptr : &arguments[found - slots.begin()].value;
}

std::int64_t RecordedCall::integer(std::string_view parameter, std::int64_t otherwise) const {
  const Value* value = argument(parameter);
  return value && value->kind == Value::Kind::integer ? value->integer : otherwise;
}

Observation to_observation(const Transcript& transcript) {
  return {.kind = Observation::Kind::calls, .what = std::string(transcript_format), .bytes = pack(transcript)};
}

Transcript transcript_in(const Observation& observation) {
  if (observation.what != transcript_format) {
    throw InputError(
        fmt::format("the recording holds '{}', and this refgl reads '{}'", observation.what, transcript_format));
  }
  return unpack<Transcript>(observation.bytes);
}

const GlContext* Recorder::open(ContextVersion version) {
  context_ = make_context(driver_, version);
  if (!context_) return nullptr;
  claimed_ = full_profile(context_->granted.api, context_->granted.version);
  for (const ExtensionRecord& record : all_extensions()) {
    claimed_.extensions[static_cast<std::size_t>(record.extension)] =
        context_->extensions.contains(std::string(record.name));
  }
  transcripts_.push_back({profile_json(*context_), {context_->extensions.begin(), context_->extensions.end()}});
  return &*context_;
}

/// A driver may hand out an address for a command that the context lacks, and anything may come of calling it.
void Recorder::require_command(const Binding& binding) const {
  const api::CommandRecord* record = api::find_command(binding.name());
  if (record && !record->availability.in(claimed_)) throw Lack{std::string(binding.name())};
}

BuildStatus Recorder::build_status(GLuint object, bool is_program) const {
  const Gl& gl = context_->gl;
  GLint status = GL_FALSE;
  (is_program ? gl.GetProgramiv : gl.GetShaderiv)(object, is_program ? GL_LINK_STATUS : GL_COMPILE_STATUS, &status);
  BuildStatus build{.succeeded = status != GL_FALSE};
  if (!build.succeeded) {
    std::string log(1 << 12, '\0');
    (is_program ? gl.GetProgramInfoLog : gl.GetShaderInfoLog)(object, std::ssize(log), nullptr, log.data());
    build.log = log.substr(0, log.find('\0'));
  } else if (is_program) {
    build.reflection = reflect_program(*context_, object);
  }
  for (int flags = 8; flags > 0 && gl.GetError() != GL_NO_ERROR;) --flags;
  return build;
}

void Recorder::record(const Binding& binding, std::span<const Argument> arguments, const Answer& answer) {
  RecordedCall& call = transcripts_.back().calls.emplace_back(
      RecordedCall{line_, std::string(binding.name()), {arguments.begin(), arguments.end()}, answer});
  const std::int64_t result = answer.result ? answer.result->integer : 0;
  if (answer.error != GL_NO_ERROR) return;
  if (call.command.starts_with("glCompileShader") || call.command.starts_with("glLinkProgram")) {
    call.build = build_status(arguments[0].value.integer, call.command.starts_with("glLink"));
  } else if (call.command.starts_with("glCreateShaderProgram") && result != 0) {
    call.build = build_status(result, true);
  } else if (call.command.starts_with("glMap") && result != 0 && (call.integer("access") & GL_MAP_READ_BIT) != 0) {
    call.mapped_bytes.assign(reinterpret_cast<const char*>(result),
                             std::clamp<std::int64_t>(call.integer("length"), 0, max_mapped_bytes));
  }
  // Addresses differ from run to run. Only that of a sync object comes back as an argument.
  if (call.command.starts_with("glMap") && result != 0) call.answer.result->integer = 1;
}

conformance::Outcome Recorder::play(const std::vector<Statement>& statements, const std::string& path) {
  const auto open_context = [&](Api api, int version) {
    const bool is_default = version == 0;
    if (is_default && (context_ || open({Api::core, 32}) || open({Api::es, 20}))) return;
    if (is_default || !open({api, version})) throw Lack{to_string(ContextVersion{api, is_default ? 32 : version})};
  };
  const Host host = {.get_proc_address =
                         [&](const char* name) {
                           const Procedure procedure = context_->gl.get_proc_address(name);
                           return procedure ? procedure : throw Lack{name};
                         },
                     .open_context = open_context,
                     .before_call = [&](const Binding& binding) { require_command(binding); },
                     .after_call = [&](const Binding& binding, std::span<const Argument> arguments,
                                       const Answer& answer) { record(binding, arguments, answer); }};
  Session session(host, path, Api::core, 0);
  conformance::Outcome outcome;
  try {
    for (const Statement& statement : statements) {
      line_ = statement.line;
      const Outcome done = session.run(statement);
      if (done.met == false) outcome.failures.push_back(fmt::format("{}:{}: {}", path, line_, done.found));
    }
  } catch (const Lack& lack) {
    outcome.end = conformance::Outcome::End::unsupported;
    outcome.reason = "the script needs " + lack.what;
  } catch (const InputError& error) {
    outcome.end = conformance::Outcome::End::stopped;
    outcome.reason = fmt::format("{}:{}: {}", path, line_, error.what());
    outcome.stopped_line = line_;
  }
  if (context_) outcome.renderer = context_->renderer;
  if (!transcripts_.empty()) outcome.profile = transcripts_.front().profile;
  for (const Transcript& transcript : transcripts_) outcome.observations.push_back(to_observation(transcript));
  return outcome;
}

}  // namespace refgl::conformance::calls
