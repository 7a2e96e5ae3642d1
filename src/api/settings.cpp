#include "api/settings.hpp"

#include <fmt/core.h>
#include <sched.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <fstream>
#include <nlohmann/json.hpp>
#include <stdexcept>

namespace refgl::api {
namespace {

constexpr int max_threads = 256;

bool is_version_of(Api api, int version) {
  if (api == Api::es) return version == 20 || (version >= 30 && version <= 32);
  if (version == 20 || version == 21 || version == 30) return api == Api::compatibility;
  return (version >= 31 && version <= 33) || (version >= 40 && version <= 46);
}

/// Nothing if the words are not an API and a number such as "4.6".
std::optional<Profile> versioned_profile(std::string_view api_name, std::string_view number) {
  const bool is_compatibility = api_name == "compatibility" || api_name == "gl" || api_name.empty();
  if (!is_compatibility && api_name != "core" && api_name != "es") return {};
  const auto is_digit = [](char letter) { return letter >= '0' && letter <= '9'; };
  if (number.size() != 3 || !is_digit(number[0]) || number[1] != '.' || !is_digit(number[2])) return {};
  const Api api = is_compatibility ? Api::compatibility : api_name == "es" ? Api::es : Api::core;
  const int version = (number[0] - '0') * 10 + (number[2] - '0');
  if (!is_version_of(api, version)) {
    throw std::runtime_error(fmt::format("refgl has no version {}{}", api_name, number));
  }
  return full_profile(api, version);
}

/// The stricter of two values of a limit. A count of bits describes refgl's own arithmetic, so it stays.
std::int32_t stricter_limit(std::string_view name, std::int32_t ours, std::int64_t theirs) {
  if (name.ends_with("_BITS")) return ours;
  if (name.ends_with("_ALIGNMENT")) {
    return name.starts_with("GL_MIN_") ? ours : static_cast<std::int32_t>(std::clamp<std::int64_t>(theirs, ours, 4096));
  }
  return static_cast<std::int32_t>(std::clamp<std::int64_t>(theirs, std::min(ours, 0), std::max(ours, 0)));
}

void lower_limits(Limits& limits, const nlohmann::json& theirs) {
  for (const LimitRecord& record : all_limits()) {
    const auto found = theirs.find(std::string(record.name));
    if (found == theirs.end()) continue;
    std::int32_t* values = &(limits.*record.first);
    for (int i = 0; i < record.count; ++i) {
      const nlohmann::json& value = found->is_array() ? found->at(i) : *found;
      values[i] = stricter_limit(record.name, values[i],
                                 static_cast<std::int64_t>(std::clamp(value.get<double>(), -0x1p40, 0x1p40)));
    }
  }
}

Profile profile_from_json(const nlohmann::json& json) {
  std::optional<Profile> profile =
      versioned_profile(json.at("api").get<std::string>(), json.at("version").get<std::string>());
  if (!profile) throw std::runtime_error(R"("api" or "version" is not one that refgl knows)");
  if (json.contains("extensions")) {
    decltype(profile->extensions) listed;
    for (const nlohmann::json& name : json["extensions"]) {
      const ExtensionRecord* record = find_extension(name.get<std::string>());
      if (record) listed.set(static_cast<std::size_t>(record->extension));
    }
    profile->extensions &= listed;
  }
  if (json.contains("limits")) lower_limits(profile->limits, json["limits"]);
  return *profile;
}

int available_cpus() {
  cpu_set_t cpus;
  return sched_getaffinity(0, sizeof cpus, &cpus) == 0 ? std::clamp(CPU_COUNT(&cpus), 1, max_threads) : 1;
}

/// Calls `use` with the variable's value, unless it is unset or empty.
template <typename Use>
void read_variable(const char* name, const Use& use) {
  const char* value = std::getenv(name);
  try {
    if (value && *value != '\0') use(value);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(fmt::format("{}: {}", name, error.what()));
  }
}

}  // namespace

Profile profile_from(const std::string& version_or_path) {
  const std::string_view text = version_or_path;
  const std::size_t digits = std::min(text.find_first_of("0123456789"), text.size());
  if (const auto profile = versioned_profile(text.substr(0, digits), text.substr(digits))) return *profile;
  std::ifstream file(version_or_path);
  if (!file) {
    throw std::runtime_error(
        fmt::format("{} is neither a version, such as es3.1 or core3.3, nor a readable file", text));
  }
  try {
    return profile_from_json(nlohmann::json::parse(file));
  } catch (const std::exception& error) {
    const std::string_view reason = error.what();
    throw std::runtime_error(fmt::format("{} is not a profile that `refgl info --json` wrote: {}", text,
                                         reason.starts_with('[') ? reason.substr(reason.find(' ') + 1) : reason));
  }
}

Isa isa_from(const std::string& name) {
  std::string names;
  for (const Isa isa : present_isas()) {
    if (to_string(isa) == name) return isa;
    names += fmt::format("{}{}", names.empty() ? "" : ", ", to_string(isa));
  }
  throw std::runtime_error(fmt::format("{} is not an instruction set of this CPU, which has {}", name, names));
}

int thread_count_from(const std::string& text) {
  int count = 0;
  const char* end = text.data() + text.size();
  if (std::from_chars(text.data(), end, count).ptr != end || count < 1 || count > max_threads) {
    throw std::runtime_error(fmt::format("{} is not a number of threads from 1 to {}", text, max_threads));
  }
  return count;
}

std::optional<Profile> Settings::offer(Api api) const {
  if (!ceiling) return full_profile(api, api == Api::es ? 32 : 46);
  if (ceiling->api == api) return ceiling;
  if (ceiling->api != Api::compatibility || api != Api::core || !is_version_of(api, ceiling->version)) return {};
  Profile core = full_profile(api, ceiling->version);
  core.extensions &= ceiling->extensions;
  core.limits = ceiling->limits;
  return core;
}

Settings settings_from_environment() {
  Settings settings{.isa = present_isas().back(), .threads = available_cpus()};
  read_variable("REFGL_ISA", [&](const std::string& value) { settings.isa = isa_from(value); });
  read_variable("REFGL_THREADS", [&](const std::string& value) { settings.threads = thread_count_from(value); });
  read_variable("REFGL_PROFILE", [&](const std::string& value) { settings.ceiling = profile_from(value); });
  read_variable("REFGL_DEBUG", [&](const std::string& value) { settings.print_errors = value != "0"; });
  read_variable("REFGL_CHECK", [&](const std::string& value) { settings.check = value != "0"; });
  return settings;
}

}  // namespace refgl::api
