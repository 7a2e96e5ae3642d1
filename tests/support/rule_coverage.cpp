#include "tests/support/rule_coverage.hpp"

#include <algorithm>
#include <fstream>

#include "tests/support/folders.hpp"

namespace refgl::test {

void record_triggered(std::string_view rule_id) {
  std::ofstream(build_folder() + "/triggered_rules.txt", std::ios::app) << std::string(rule_id) + '\n';
}

bool reports(const Diagnostics& diagnostics, std::string_view rule_id) {
  const auto& all = diagnostics.all();
  const bool found = std::any_of(all.begin(), all.end(), [&](const Diagnostic& d) { return d.rule->id == rule_id; });
  if (found) record_triggered(rule_id);
  return found;
}

}  // namespace refgl::test
