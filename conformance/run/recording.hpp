// All that one driver gave for some inputs, in a file that can be judged on another machine.
#pragma once

#include <map>
#include <string>

#include "conformance/run/archive.hpp"
#include "conformance/run/inputs.hpp"
#include "conformance/scene/outcome.hpp"
#include "conformance/text_file.hpp"

namespace refgl::conformance {

inline constexpr StoredFormat recording_format = {"recording", 1};

/// One input's outcome, made ready in a worker.
struct Take {
  std::string name, identity;
  std::string outcome;  ///< Compressed, with the profile's hash for the profile.
  std::string profile;
  Outcome::End end = Outcome::End::finished;
  std::string reason;

  static Take of(const TextFile& input, Outcome outcome);
  static auto members(auto& t) { return std::tie(t.name, t.identity, t.outcome, t.profile, t.end, t.reason); }
};

/// Every member throws InputError as Archive's do.
class Recording {
 public:
  Recording(const std::string& path, Archive::Mode mode);

  /// Throws InputError if the recording is of another renderer.
  void set_driver(const std::string& name, const std::string& renderer);
  void add(const Take& take);

  /// For an input that could not be run, so that whoever judges the recording learns why.
  void add_error(const std::string& input, const std::string& message);

  bool has(const TextFile& input) const { return names_.contains(identity_of(input)); }

  /// As if the input had been run under its present name. Throws InputError if it is absent or has changed.
  Outcome outcome_of(const TextFile& input) const;

  /// Changes whenever what the recording holds does.
  std::string digest() const;

  const Archive& archive() const { return archive_; }

 private:
  [[noreturn]] void throw_absent(const std::string& input) const;

  Archive archive_;
  std::map<std::string, std::string> names_;  ///< By identity.
};

}  // namespace refgl::conformance
