// Makes random text from productions. Choices are drawn strictly from left to right, so no compiler's order of
// evaluation can change them.
#pragma once

#include <cstdint>
#include <map>
#include <random>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace refgl::conformance {

/// In a text, `@name` is one alternative of a production, `@{a,b}` one of these words, `@[1,9]` an integer in that
/// range, `@(-1,1)` a multiple of 1/64 in that range, and `$` a line feed.
class Grammar {
 public:
  /// Streams of one seed are independent.
  Grammar(std::uint32_t seed, std::uint32_t stream);

  /// Each line is `name TAG...: alternative`, with ` ~ ` before each further one, and is left out unless all of its
  /// tags are given. A line that starts with a space continues the one before. The deeper `@name` lies within others
  /// that have leaves, the more often it stands for `@name_leaf`.
  void add(std::string_view productions, const std::set<std::string>& tags = {});

  std::string expand(std::string_view text) { return expand(text, 0); }
  std::string repeat(std::string_view text, int count);

  int between(int least, int most) { return least + static_cast<int>(random_() % (most - least + 1)); }
  bool one_in(int chances) { return between(1, chances) == 1; }

 private:
  std::string expand(std::string_view text, int depth);
  std::string choose(char bracket, std::string_view choices);

  std::mt19937 random_;
  std::map<std::string, std::vector<std::string>> productions_;
};

/// Indents each line by its depth in braces.
std::string indented(std::string_view code);

}  // namespace refgl::conformance
