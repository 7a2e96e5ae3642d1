// The ways to make an input smaller. They know brackets, lines and words, and leave it to a trial to say what is valid.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace refgl::conformance {

struct Edit {
  std::size_t begin = 0, end = 0;
  std::string replacement;
};

/// Lists edits of one kind in the order of the text, an outer one before those within it.
using EditFinder = std::vector<Edit> (*)(std::string_view text);

/// The coarse kinds come first.
std::span<const EditFinder> all_edit_finders();

}  // namespace refgl::conformance
