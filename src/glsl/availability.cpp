#include "glsl/availability.hpp"

#include <fmt/core.h>

#include <vector>

namespace refgl::glsl {

bool Availability::in(LanguageVersion version) const {
  if (!version.es && compatibility_only && !version.compatibility) return false;
  const Range& range = version.es ? es : desktop;
  return range.first != 0 && version.number >= range.first && (range.last == 0 || version.number <= range.last);
}

std::optional<Extension> Availability::through(const ExtensionSet& enabled) const {
  std::optional<Extension> found;
  for (const Extension extension : extensions) {
    if (!enabled.has(extension)) continue;
    if (!enabled.warns(extension)) return extension;
    found = extension;
  }
  return found;
}

std::string Availability::text() const {
  std::vector<std::string> choices;
  for (const bool is_es : {false, true}) {
    const Range& range = is_es ? es : desktop;
    if (range.first == 0) continue;
    std::string choice = language_name({range.first, is_es});
    if (range.last == range.first) choice += " (no later)";
    if (range.last > range.first) choice += fmt::format(" to {}.{:02}", range.last / 100, range.last % 100);
    if (!is_es && compatibility_only) {
      choice +=
          range.first < 140 ? " (from 1.40 on, with the compatibility profile)" : " with the compatibility profile";
    }
    choices.push_back(choice);
  }
  constexpr std::size_t most_extensions_named = 4;
  for (const Extension extension : extensions.first(std::min(extensions.size(), most_extensions_named))) {
    choices.emplace_back(all_extensions()[static_cast<std::size_t>(extension)].name);
  }
  std::string text;
  for (std::size_t i = 0; i < choices.size(); ++i) {
    if (i > 0) text += i + 1 == choices.size() ? " or " : ", ";
    text += choices[i];
  }
  return text.empty() ? "SPIR-V" : text;
}

std::string language_name(LanguageVersion version) {
  return fmt::format("GLSL {}{}.{:02}", version.es ? "ES " : "", version.number / 100, version.number % 100);
}

}  // namespace refgl::glsl
