// Times one workload on one driver, and one shader in one compiler, each in a process of its own.
#pragma once

#include <string>
#include <vector>

#include "conformance/driver/driver.hpp"
#include "conformance/image.hpp"
#include "tools/benchmark/workloads.hpp"

namespace refgl::tools {

struct Measurement {
  double milliseconds = 0;  ///< 0 if the driver cannot run the workload.
  double peak_mebibytes = 0;
  conformance::Image image;
};

double median(std::vector<double> values);

/// The median time to draw and read back, over about this many seconds; for start-up, the time from before the driver
/// is loaded to the first pixels.
Measurement measure(const Workload& workload, Extent extent, const conformance::Driver& driver, double seconds);

/// The whole run of a program, in the driver's environment. Throws if it exits with more than `highest_status`.
Measurement measure_program(std::vector<std::string> words, const conformance::Driver& driver = {},
                            int highest_status = 0);

}  // namespace refgl::tools
