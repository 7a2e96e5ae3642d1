// All that a script asked of a driver in one context, and all that the driver answered. Recordings hold these, packed
// member by member, so a change of shape needs a new format number and a way to read the old.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "conformance/calls/call.hpp"
#include "conformance/calls/script.hpp"
#include "conformance/programs/reflection.hpp"
#include "conformance/scene/outcome.hpp"

namespace refgl::conformance::calls {

/// What came of a compile or a link.
struct BuildStatus {
  bool succeeded = false;
  std::string log;  ///< Only if it failed.
  Reflection reflection;

  static auto members(auto& b) { return std::tie(b.succeeded, b.log, b.reflection); }
};

struct RecordedCall {
  int line = 0;
  std::string command;
  std::vector<Argument> arguments;
  Answer answer;
  std::optional<BuildStatus> build;
  std::string mapped_bytes;  ///< Of a range that was mapped for reading, which a script cannot read itself.

  /// Throws InputError if this is no call of a command.
  const Binding& binding() const;

  /// The argument for a parameter of this name; null if there is none.
  const Value* argument(std::string_view parameter) const;
  std::int64_t integer(std::string_view parameter, std::int64_t otherwise = 0) const;

  static auto members(auto& c) { return std::tie(c.line, c.command, c.arguments, c.answer, c.build, c.mapped_bytes); }
};

struct Transcript {
  std::string profile;  ///< The JSON of profile_json().
  std::vector<std::string> extensions;
  std::vector<RecordedCall> calls;

  static auto members(auto& t) { return std::tie(t.profile, t.extensions, t.calls); }
};

Observation to_observation(const Transcript& transcript);

/// Throws InputError if it is no transcript, or one of a later format.
Transcript transcript_in(const Observation& observation);

/// Runs statements on a driver, in this process.
class Recorder {
 public:
  explicit Recorder(const Driver& driver) : driver_(driver) {}

  /// Makes a new context current, if the driver has one of at least this version.
  const GlContext* open(ContextVersion version);

  /// Statements that name no context run in the one that is open, or else in the driver's newest core or ES context.
  /// The outcome has an observation for each context.
  conformance::Outcome play(const std::vector<Statement>& statements, const std::string& path);

  /// Those of the context that is open.
  const std::vector<RecordedCall>& calls() const { return transcripts_.back().calls; }

 private:
  void require_command(const Binding& binding) const;
  void record(const Binding& binding, std::span<const Argument> arguments, const Answer& answer);
  BuildStatus build_status(GLuint object, bool is_program) const;

  const Driver& driver_;
  std::optional<GlContext> context_;
  Profile claimed_;  ///< The context's version, with each of its extensions that refgl has a name for.
  std::vector<Transcript> transcripts_;
  int line_ = 0;
};

}  // namespace refgl::conformance::calls
