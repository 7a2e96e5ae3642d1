#include "layout/difference.hpp"

#include <fmt/core.h>

namespace refgl::layout {
namespace {

std::string value_text(std::optional<int> value) { return value ? std::to_string(*value) : "not given"; }

bool same_dimensions(const Type& a, const Type& b) {
  if (!a.is_array() || !b.is_array()) return a.is_array() == b.is_array();
  return a.length() == b.length() && same_dimensions(a.element(), b.element());
}

}  // namespace

void Difference::require(bool same, std::string_view what) {
  if (same || !text_.empty()) return;
  text_ = path_.empty() ? std::string(what) : fmt::format("in the member '{}', {}", path_, what);
}

void Difference::equal(std::string_view qualifier, std::optional<int> a, std::optional<int> b) {
  if (a != b)
    require(false, fmt::format("{} is {} in one and {} in the other", qualifier, value_text(a), value_text(b)));
}

void Difference::consistent(std::string_view qualifier, std::optional<int> a, std::optional<int> b) {
  if (a && b) equal(qualifier, a, b);
}

void Difference::types(const Type& a, const Type& b, const MemberCheck& check) {
  const bool structures = a.innermost().is_structure() && b.innermost().is_structure();
  const bool alike = structures ? names_ != StructureNames::compared ||
                                      a.innermost().structure().name == b.innermost().structure().name
                                : a.innermost() == b.innermost();
  if (!alike || !same_dimensions(a, b)) {
    require(false, fmt::format("the type is {} in one and {} in the other", a.name(), b.name()));
  }
  if (!structures || *this) return;
  const std::vector<Member>& first = a.innermost().structure().members;
  const std::vector<Member>& second = b.innermost().structure().members;
  equal("the number of members", static_cast<int>(first.size()), static_cast<int>(second.size()));
  const std::string outer = path_;
  for (std::size_t i = 0; i < first.size() && !*this; ++i) {
    if (first[i].name != second[i].name && names_ != StructureNames::all_ignored) {
      require(false, fmt::format("member {} is '{}' in one and '{}' in the other", i, first[i].name, second[i].name));
    }
    path_ = outer.empty() ? first[i].name : outer + "." + first[i].name;
    types(first[i].type, second[i].type, check);
    if (check) check(first[i], second[i]);
    path_ = outer;
  }
}

}  // namespace refgl::layout
