// Records which rules the tests trigger, so that tools/lint/rule_coverage.py can name the rows that no test reaches.
#pragma once

#include <string_view>

#include "base/diagnostic.hpp"

namespace refgl::test {

/// Call only once a test has seen the product report this rule where the test expected it.
void record_triggered(std::string_view rule_id);

/// Whether one of the diagnostics is of this rule; records it if so.
bool reports(const Diagnostics& diagnostics, std::string_view rule_id);

}  // namespace refgl::test
