// How `diff`, `judge` and `merge` report a run: as text or JSON, in files, and by their exit status.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "conformance/run/known_results.hpp"
#include "tools/refgl/command.hpp"

namespace refgl::tools {

class RunReport {
 public:
  /// `own` and then --html, --junit, --known and --update-known, which point into this object.
  std::vector<Option> after(std::vector<Option> own);

  /// Throws InputError, before any work is done, for a list or a file that will not do.
  void begin(bool json, bool names_drivers);

  /// Notes what the list of known results expects, and prints the result unless the report is JSON.
  void add(conformance::Result& result);

  ExitStatus end(const conformance::Run& run);

 private:
  void print(const conformance::Result& result);

  std::string html_, junit_, known_path_;
  bool update_known_ = false, json_ = false, names_drivers_ = false;
  std::optional<conformance::KnownResults> known_;
  std::set<std::string> introduced_;
};

}  // namespace refgl::tools
