// A list of the results that are known not to pass, so that a run fails only where one has changed.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "conformance/run/result.hpp"

namespace refgl::conformance {

/// Whether a list of known results expects something else. `identical` and `allowed` both pass, and count as one.
bool has_changed(const Result& result);

class KnownResults {
 public:
  /// Throws InputError, with the line, for a file that is not such a list.
  KnownResults(std::string path, bool may_be_absent);

  /// `identical` for what is not listed.
  Verdict expected(const Result& result) const;

  /// Rewrites the lines of these results, and keeps all others and the comments. Throws InputError.
  void update(const std::vector<Result>& results);

 private:
  using Key = std::pair<std::string, std::string>;  ///< The driver, and the input's path from the list's folder.
  struct Entry {
    Verdict verdict;
    std::size_t line;
  };

  void read_line(std::string_view line);
  Key key_of(const Result& result) const;

  std::string path_;
  std::vector<std::string> lines_;
  std::map<Key, Entry> entries_;
};

}  // namespace refgl::conformance
