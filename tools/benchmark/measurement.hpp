// Times one workload on one driver, and one shader in one compiler, each in a process of its own.
#pragma once

#include <string>
#include <vector>

#include "conformance/driver/driver.hpp"
#include "conformance/image.hpp"
#include "tools/benchmark/workloads.hpp"

namespace refgl::tools {

struct Measurement {
  double milliseconds = 0;
  double peak_mebibytes = 0;
  conformance::Image image;
};

double median(std::vector<double> values);

/// The median time to draw and read back, over about this many seconds; for start-up, the time from before the driver
/// is loaded to the first pixels.
Measurement measure(const Workload& workload, const conformance::Driver& driver, double seconds);

/// The whole run of a program that must succeed.
Measurement measure_program(const std::vector<std::string>& words);

/// A valid fragment shader of about this many lines.
std::string shader_of_length(int lines);

}  // namespace refgl::tools
