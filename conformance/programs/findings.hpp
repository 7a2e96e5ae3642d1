// Collects findings that each name a rule.
#pragma once

#include <fmt/core.h>

#include <string>
#include <vector>

#include "base/rule.hpp"
#include "base/rules/call_verdicts.hpp"
#include "conformance/verdict.hpp"

namespace refgl::conformance {

/// The arguments fill the rule's message.
template <typename... Arguments>
Finding finding_by(Verdict verdict, const Rule& rule, const Arguments&... arguments) {
  return {.verdict = verdict,
          .reason = fmt::vformat(rule.message, fmt::make_format_args(arguments...)),
          .rule = std::string(rule.id),
          .basis = "specification"};
}

/// Counts it with an earlier one of the same verdict and reason. Violations are kept apart by line, and by the first
/// word of the subject: a command or a property.
void add_finding(std::vector<Finding>& findings, Finding finding);

/// GL's usual name of an enum, or the number in hexadecimal.
std::string enum_text(std::uint32_t value);

}  // namespace refgl::conformance
