// Shrinks an input while a driver still shows the same violation on it, and it stays well defined.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "conformance/text_file.hpp"
#include "conformance/verdict.hpp"

namespace refgl::conformance {

/// Runs an input on the driver and judges it. It may throw InputError for a text that is no valid input.
using Judge = std::function<std::vector<Finding>(const TextFile& input)>;

struct Reduction {
  std::string text;
  Finding violation;
  int trials = 0;
  bool is_finished = true;  ///< False if the time ran out while edits were left to try.
};

/// The violation is the first of `judge(input)`, or the first of this rule. None if there is no such one.
std::optional<Reduction> reduce(const TextFile& input, const Judge& judge, const std::string& rule, double seconds);

/// What two violations share if they are taken for the same: the rule, the command or property, and the kind of
/// error or complaint. No name, line or position is part of it.
std::string signature_of(const Finding& violation);

/// A call script with the text of each file that it names in its place. Throws InputError.
std::string self_contained_script(const TextFile& script);

}  // namespace refgl::conformance
