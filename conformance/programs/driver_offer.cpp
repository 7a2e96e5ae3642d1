#include "conformance/programs/driver_offer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cstdlib>

#include "api/settings.hpp"
#include "conformance/programs/registry_facts.hpp"
#include "conformance/text_file.hpp"

namespace refgl::conformance {
namespace {

Profile profile_in(const std::string& text) {
  try {
    return api::profile_from(MemoryFile(text).path());
  } catch (const std::runtime_error& error) {
    throw InputError(fmt::format("the driver's profile cannot be used: {}", error.what()));
  }
}

/// The magnitudes of the decimal numbers that stand alone in a message.
std::vector<std::int64_t> numbers_in(std::string_view text) {
  std::vector<std::int64_t> numbers;
  for (std::size_t at = 0; (at = text.find_first_of("0123456789", at)) != std::string_view::npos;) {
    std::int64_t number = 0;
    const char* end = std::from_chars(&text[at], text.data() + text.size(), number).ptr;
    const bool in_name = at > 0 && (text[at - 1] == '_' || std::isalpha(static_cast<unsigned char>(text[at - 1])) != 0);
    if (!in_name) numbers.push_back(number);
    at = end - text.data();
  }
  return numbers;
}

template <typename Test>
bool any_word(std::string_view words, const Test& test) {
  while (!words.empty()) {
    const std::string_view word = words.substr(0, words.find(' '));
    if (test(word)) return true;
    words.remove_prefix(std::min(word.size() + 1, words.size()));
  }
  return false;
}

}  // namespace

bool holds_any(std::string_view text, std::string_view words) {
  return any_word(words, [&](std::string_view word) { return text.find(word) != std::string_view::npos; });
}

bool is_one_of(std::string_view word, std::string_view words) {
  return any_word(words, [&](std::string_view other) { return other == word; });
}

DriverOffer::DriverOffer(std::string profile_text, const std::vector<std::string>& extensions)
    : text_(std::move(profile_text)), profile_(profile_in(text_)), knows_extensions_(!extensions.empty()) {
  for (const LimitRecord& record : all_limits()) {
    const std::int64_t ours = profile_.limits.*record.first;
    const std::int64_t theirs = limit(record.name).value_or(ours);
    const bool is_wider = record.name.ends_with("OFFSET_ALIGNMENT") ? theirs < ours : std::abs(theirs) > std::abs(ours);
    if (is_wider && !record.name.ends_with("_BITS")) wider_.push_back({record.name, std::abs(ours), std::abs(theirs)});
  }
  for (const std::string& name : extensions) {
    const ExtensionRecord* record = find_extension(name);
    if (!record || !profile_.has(record->extension)) foreign_.push_back(name);
  }
}

std::optional<std::int64_t> DriverOffer::limit(std::string_view name) const {
  const std::size_t key = text_.find(fmt::format("\"{}\"", name));
  const std::size_t at = key == std::string::npos ? key : text_.find_first_of("-0123456789", key + name.size() + 2);
  if (at == std::string::npos) return std::nullopt;
  std::int32_t value = 0;
  std::from_chars(&text_[at], text_.data() + text_.size(), value);
  return value;
}

bool DriverOffer::has_wider_limit(std::string_view part) const {
  return std::ranges::any_of(wider_, [&](const WiderLimit& limit) { return holds_any(limit.name, part); });
}

std::optional<std::string_view> DriverOffer::wider_limit_behind(const Rule& rule, std::string_view message) const {
  if (!holds_any(rule.id,
                 "in-range limit -fit unit-exists aligned within-buffer has-room separate-count buffer-count")) {
    return std::nullopt;
  }
  const std::vector<std::int64_t> numbers = numbers_in(message);
  const auto mentions = [&](std::int64_t number) { return std::ranges::count(numbers, number) > 0; };
  const std::int64_t greatest = numbers.empty() ? 0 : std::ranges::max(numbers);
  const bool names_limit = holds_any(message, "GL_MAX_");
  for (const auto& [name, ours, theirs] : wider_) {
    const bool counts_indices = rule.error_code != 0 && holds_any(name, "BINDINGS UNITS ATTRIBS") &&
                                holds_any(rule.id, "binding-in-range index-in-range unit-exists unit-in-range");
    const bool fits_theirs = counts_indices ? greatest < theirs : greatest <= theirs;
    if (names_limit) {
      if (holds_any(message, name) && fits_theirs) return name;
    } else if (name.ends_with("ALIGNMENT")) {
      if (holds_any(rule.id, "aligned") && mentions(ours)) return name;
    } else if (name.ends_with("TEXTURE_SIZE") && holds_any(rule.id, "level-in-range size-within-limit")) {
      return name;  // These messages give the limit at some level.
    } else if (rule.id == "debug-group-has-room") {
      if (holds_any(name, "DEBUG_GROUP")) return name;
    } else if ((mentions(ours) || mentions(ours - 1)) && greatest >= ours && fits_theirs) {
      return name;
    }
  }
  return std::nullopt;
}

bool DriverOffer::may_have_foreign(const std::string& extension) const {
  if (knows_extensions_) return std::ranges::count(foreign_, extension) > 0;
  const ExtensionRecord* record = find_extension(extension);
  return !record || (!profile_.has(record->extension) && holds_any(text_, '"' + extension + '"'));
}

std::optional<std::string_view> DriverOffer::foreign_with_enum(std::uint32_t value, bool is_bit_field) const {
  for (const ExtensionEnums& extension : all_extension_enums()) {
    if (std::ranges::count(foreign_, extension.name) == 0) continue;
    for (const std::uint32_t own : extension_enum_values().subspan(extension.first, extension.count)) {
      if (is_bit_field ? std::has_single_bit(own) && (value & own) != 0 : own == value) return extension.name;
    }
  }
  return std::nullopt;
}

std::optional<std::string_view> DriverOffer::unregistered_extension() const {
  for (const std::string& name : foreign_) {
    const bool is_registered =
        std::ranges::any_of(all_extension_enums(), [&](const auto& e) { return name == e.name; });
    if (holds_any(name, "GL_ANGLE_ GL_CHROMIUM_") && !is_registered) return name;
  }
  return std::nullopt;
}

std::optional<std::string_view> DriverOffer::foreign_named(std::string_view part) const {
  const auto found = std::ranges::find_if(foreign_, [&](const std::string& name) { return holds_any(name, part); });
  return found == foreign_.end() ? std::nullopt : std::optional<std::string_view>(*found);
}

}  // namespace refgl::conformance
