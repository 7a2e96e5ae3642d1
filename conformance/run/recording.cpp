#include "conformance/run/recording.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "conformance/packing.hpp"

namespace refgl::conformance {
namespace {

// The entries are "driver", "renderer", "profile HASH", "outcome IDENTITY PATH" and "error PATH".
constexpr std::string_view outcome_prefix = "outcome ", error_prefix = "error ";
constexpr std::size_t identity_digits = 32;

std::string outcome_entry(const std::string& identity, const std::string& name) {
  return fmt::format("{}{} {}", outcome_prefix, identity, name);
}

/// Messages name the input as "PATH:".
void rename_input(std::string& message, const std::string& from, const std::string& to) {
  for (std::size_t at = 0; (at = message.find(from + ':', at)) != std::string::npos; at += to.size() + 1) {
    message.replace(at, from.size(), to);
  }
}

/// How many folders, and the file's name, the two paths have in common at their ends.
std::size_t common_tail(std::string a, std::string b) {
  a.insert(0, "/");
  b.insert(0, "/");
  return std::count(a.rbegin(), std::mismatch(a.rbegin(), a.rend(), b.rbegin(), b.rend()).first, '/');
}

/// Members that were added to Outcome after the recording was made keep their defaults.
Outcome stored_outcome(std::string_view bytes) {
  Outcome outcome;
  std::apply([&](auto&... member) { ((bytes.empty() ? void() : unpack_from(bytes, member)), ...); },
             Outcome::members(outcome));
  const auto holds_its_pixels = [](const Observation& seen) {
    const bool is_color = seen.kind == Observation::Kind::color;
    if (!is_color && seen.kind != Observation::Kind::depth) return true;
    const std::uint64_t pixel = (is_color ? 4 : 1) * (seen.channel == Observation::Channel::unorm8 ? 1 : 4);
    return seen.width >= 0 && seen.height >= 0 && seen.bytes.size() == pixel * seen.width * seen.height;
  };
  const Image& image = outcome.image;
  if (image.width < 0 || image.height < 0 || image.bytes.size() != std::uint64_t{4} * image.width * image.height ||
      static_cast<std::uint8_t>(outcome.end) > static_cast<std::uint8_t>(Outcome::End::timed_out) ||
      !std::all_of(outcome.observations.begin(), outcome.observations.end(), holds_its_pixels)) {
    throw InputError("its parts do not fit together");
  }
  return outcome;
}

}  // namespace

Take Take::of(const TextFile& input, Outcome outcome) {
  Take take = {input.name, identity_of(input), "", outcome.profile, outcome.end, outcome.reason};
  outcome.profile = hash_of(take.profile);
  take.outcome = compress(pack(outcome));
  return take;
}

Recording::Recording(const std::string& path, Archive::Mode mode) : archive_(path, recording_format, mode) {
  for (const auto& [entry, place] : archive_.entries()) {
    const std::size_t name_start = outcome_prefix.size() + identity_digits + 1;
    if (!entry.starts_with(outcome_prefix) || entry.size() < name_start) continue;
    names_.emplace(entry.substr(outcome_prefix.size(), identity_digits), entry.substr(name_start));
  }
}

void Recording::set_driver(const std::string& name, const std::string& renderer) {
  if (!archive_.has("renderer")) {
    archive_.add("driver", compress(name));
    archive_.add("renderer", compress(renderer));
  } else if (const std::string earlier = archive_.get("renderer"); earlier != renderer) {
    throw InputError(
        fmt::format("{} was recorded on {}, and cannot go on with {}", archive_.path(), earlier, renderer));
  }
}

void Recording::add(const Take& take) {
  const std::string profile = "profile " + hash_of(take.profile);
  if (!archive_.has(profile)) archive_.add(profile, compress(take.profile));
  archive_.add(outcome_entry(take.identity, take.name), take.outcome);
  names_.emplace(take.identity, take.name);
}

void Recording::add_error(const std::string& input, const std::string& message) {
  archive_.add(std::string(error_prefix) + input, compress(message));
}

Outcome Recording::outcome_of(const TextFile& input) const {
  const auto found = names_.find(identity_of(input));
  if (found == names_.end()) throw_absent(input.name);
  const auto& [identity, first_name] = *found;
  const std::string& name = archive_.has(outcome_entry(identity, input.name)) ? input.name : first_name;
  const std::string bytes = archive_.get(outcome_entry(identity, name));
  Outcome outcome;
  try {
    outcome = stored_outcome(bytes);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: the outcome of {} is damaged: {}", archive_.path(), name, error.what()));
  }
  outcome.profile = archive_.get("profile " + outcome.profile);
  rename_input(outcome.reason, name, input.name);
  for (std::string& failure : outcome.failures) rename_input(failure, name, input.name);
  return outcome;
}

std::string Recording::digest() const {
  std::string checks;
  for (const auto& [entry, place] : archive_.entries()) checks += entry + place.check;
  return hash_of(checks);
}

void Recording::throw_absent(const std::string& input) const {
  std::string nearest_entry, nearest;
  std::size_t most = 0;
  for (const auto& [entry, place] : archive_.entries()) {
    const std::size_t start = entry.starts_with(error_prefix)     ? error_prefix.size()
                              : entry.starts_with(outcome_prefix) ? outcome_prefix.size() + identity_digits + 1
                                                                  : entry.size();
    if (start >= entry.size() || entry.back() != input.back()) continue;
    if (const std::size_t common = common_tail(entry.substr(start), input); common > most) {
      most = common;
      nearest_entry = entry;
      nearest = entry.substr(start);
    }
  }
  if (nearest_entry.starts_with(error_prefix)) {
    throw InputError(fmt::format("{}: it could not be recorded: {}", input, archive_.get(nearest_entry)));
  }
  if (most > 0) {
    throw InputError(fmt::format("{}: the input has changed since it was recorded in {}{}; record it again", input,
                                 archive_.path(), nearest == input ? "" : " as " + nearest));
  }
  throw InputError(fmt::format("{}: the recording {} does not hold this input{}", input, archive_.path(),
                               archive_.is_cut_short() ? "; the recording is cut short or damaged" : ""));
}

}  // namespace refgl::conformance
