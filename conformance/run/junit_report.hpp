// A run as JUnit XML, which CI systems show: a suite for each driver, and a case for each input.
#pragma once

#include <string>

#include "conformance/run/result.hpp"

namespace refgl::conformance {

/// Throws InputError if the file cannot be written.
void write_junit_report(const std::string& path, const Run& run);

}  // namespace refgl::conformance
