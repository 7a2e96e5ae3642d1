// A run and its results as the JSON that `--json` prints, results files store and `merge` reads.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "conformance/run/result.hpp"

namespace refgl::tools {

std::string result_json(const conformance::Result& result);
conformance::Result parse_result(std::string_view text);

/// Gives the text piece by piece, so that the whole is never in memory.
void write_run_json(const conformance::Run& run, const std::function<void(std::string_view)>& write);

/// Throws InputError, which starts with `name`, if the text is not a report that this program can read.
conformance::Run parse_run(const std::string& name, std::string_view text);

}  // namespace refgl::tools
