#include "conformance/verdict.hpp"

#include <algorithm>
#include <array>

namespace refgl::conformance {

std::string_view to_string(Verdict verdict) {
  constexpr std::array<std::string_view, 6> names = {"unsupported",  "identical", "allowed",
                                                     "inconclusive", "undefined", "violation"};
  return names[static_cast<std::size_t>(verdict)];
}

const Finding* Judgement::worst() const {
  const auto found = std::max_element(findings.begin(), findings.end(),
                                      [](const Finding& a, const Finding& b) { return a.verdict < b.verdict; });
  return found == findings.end() ? nullptr : &*found;
}

}  // namespace refgl::conformance
