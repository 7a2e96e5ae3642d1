// Makes a recorded call again, on the refgl context that is current.
#pragma once

#include <memory>
#include <string>

#include "base/rule.hpp"
#include "conformance/calls/transcript.hpp"

namespace refgl::conformance::calls {

struct ReferenceAnswer : Answer {
  const Rule* rule = nullptr;  ///< Of the error.
  std::string message;
  std::shared_ptr<Call> memory;  ///< What the pointers among the arguments lead to.
};

/// Throws InputError if the arguments do not suit the command.
ReferenceAnswer call_reference(const Binding& binding, std::span<const Argument> arguments);

/// refgl stops at the first rule that a call breaks, and a driver may report any (OpenGL 4.6 §2.3.1).
struct OtherError {
  enum class Kind : std::uint8_t { applies, does_not_apply, unknown };

  Kind kind = Kind::unknown;
  std::string message;  ///< Of the rule that applies, with its id.
};

/// Whether a call that failed on refgl also breaks a rule whose error is `error`. It mends one argument at a time, in
/// child processes, and sees what is wrong then. `names` are those that the context has given to objects.
OtherError find_other_error(const RecordedCall& call, const ReferenceAnswer& first, std::uint32_t error,
                            std::span<const std::int64_t> names);

}  // namespace refgl::conformance::calls
