#include "base/rule.hpp"

#include <fnmatch.h>

#include <algorithm>
#include <string>

namespace refgl {

const Rule* find_rule(std::string_view id) {
  for (const Rule* rule : all_rules()) {
    if (rule->id == id) return rule;
  }
  return nullptr;
}

bool governs(const Rule& rule, std::string_view command) {
  const std::string name(command);
  for (std::size_t start = 0; start < rule.commands.size();) {
    const std::size_t end = std::min(rule.commands.find(' ', start), rule.commands.size());
    const std::string pattern(rule.commands.substr(start, end - start));
    if (fnmatch(pattern.c_str(), name.c_str(), 0) == 0) return true;
    start = end + 1;
  }
  return false;
}

}  // namespace refgl
