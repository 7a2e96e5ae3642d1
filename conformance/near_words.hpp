// The words that a misspelt one may have been meant as.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace refgl::conformance {

/// At most `most` of the candidates, the nearest first: those a few edits away, then those that contain the word.
std::vector<std::string_view> near_words(std::string_view word, std::span<const std::string_view> candidates,
                                         std::size_t most);

/// "; did you mean A or B?", or nothing.
std::string did_you_mean(std::string_view word, std::span<const std::string_view> candidates);

/// In lower case, and with no "gl", "gl_" or "GL_" before it.
std::string plain_spelling(std::string_view word);

}  // namespace refgl::conformance
