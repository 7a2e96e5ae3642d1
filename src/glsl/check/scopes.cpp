#include "glsl/check/scopes.hpp"

namespace refgl::glsl::check {

void Scopes::close() {
  for (; names_.size() > starts_.back().names; names_.pop_back()) *names_.back().visible = names_.back().hidden;
  precisions_.resize(starts_.back().precisions);
  starts_.pop_back();
}

int Scopes::entry_of(std::string_view name) const {
  const auto found = visible_.find(name);
  return found == visible_.end() ? absent : found->second;
}

const Symbol* Scopes::find(std::string_view name) const {
  const int entry = entry_of(name);
  return entry == absent ? nullptr : &names_[entry].symbol;
}

const Symbol* Scopes::find_in_innermost(std::string_view name) const {
  const int entry = entry_of(name);
  const int start = is_global() ? 0 : static_cast<int>(starts_.back().names);
  return entry < start ? nullptr : &names_[entry].symbol;
}

void Scopes::declare(std::string_view name, Symbol symbol) {
  int& visible = visible_.try_emplace(name, absent).first->second;
  names_.push_back({&visible, visible, symbol});
  visible = static_cast<int>(names_.size()) - 1;
}

Precision Scopes::default_precision(const Type& type) const {
  for (auto entry = precisions_.rbegin(); entry != precisions_.rend(); ++entry) {
    if (entry->type == type) return entry->precision;
  }
  return Precision::none;
}

}  // namespace refgl::glsl::check
