#include "conformance/programs/findings.hpp"

#include <algorithm>

#include "conformance/calls/bindings.hpp"

namespace refgl::conformance {

void add_finding(std::vector<Finding>& findings, Finding finding) {
  const auto first_word = [](std::string_view text) { return text.substr(0, text.find(' ')); };
  const auto alike = std::ranges::find_if(findings, [&](const Finding& other) {
    return other.verdict == finding.verdict && other.rule == finding.rule && other.reason == finding.reason &&
           (finding.verdict != Verdict::violation ||
            (other.line == finding.line && first_word(other.subject) == first_word(finding.subject)));
  });
  if (alike == findings.end()) {
    findings.push_back(std::move(finding));
  } else {
    alike->count += finding.count;
  }
}

std::string enum_text(std::uint32_t value) {
  const std::string_view name = calls::enum_name(value);
  return name.empty() ? fmt::format("{:#x}", value) : std::string(name);
}

}  // namespace refgl::conformance
