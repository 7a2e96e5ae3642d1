// What the #extension directives (GLSL 4.60 §3.3) have enabled at each point of a shader.
#pragma once

#include <bitset>
#include <vector>

#include "base/source.hpp"
#include "types/profile.hpp"

namespace refgl::glsl {

struct ExtensionSet {
  std::bitset<384> enabled;  ///< With `require`, `enable` or `warn`.
  std::bitset<384> warned;

  bool has(Extension extension) const { return enabled[static_cast<std::size_t>(extension)]; }
  /// Whether a use that relies on this extension is to be reported.
  bool warns(Extension extension) const { return warned[static_cast<std::size_t>(extension)]; }
};

class ExtensionState {
 public:
  /// `set` holds from `where` on in its file. Calls for one file come in order of offset.
  void change(SourceLocation where, const ExtensionSet& set) { changes_.push_back({where, set}); }

  const ExtensionSet& at(SourceLocation where) const {
    static const ExtensionSet none;
    for (auto change = changes_.rbegin(); change != changes_.rend(); ++change) {
      if (change->where.file == where.file && change->where.offset <= where.offset) return change->set;
    }
    return none;
  }

 private:
  struct Change {
    SourceLocation where;
    ExtensionSet set;
  };

  std::vector<Change> changes_;
};

}  // namespace refgl::glsl
