#include "conformance/calls/bindings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "api/registry.hpp"

namespace refgl::conformance::calls {
namespace {

std::string_view field(std::string_view text, int index) {
  for (; index > 0; --index) text.remove_prefix(text.find('|') + 1);
  return text.substr(0, text.find('|'));
}

std::string declaration(const Slot& slot) {
  return fmt::format("{}{}{}", slot.type(), slot.type().ends_with('*') ? "" : " ", slot.name());
}

}  // namespace

std::string_view Slot::name() const { return field(text, 0); }
std::string_view Slot::type() const { return field(text, 1); }
std::string_view Slot::length() const { return field(text, 2); }
int Slot::pointer_depth() const { return static_cast<int>(std::ranges::count(type(), '*')); }

std::string Binding::signature() const {
  std::string list;
  for (const Slot& parameter : parameters()) list += (list.empty() ? "" : ", ") + declaration(parameter);
  return fmt::format("{}({})", declaration(result()), list.empty() ? "void" : list);
}

const GlEnum* find_enum(std::string_view name) {
  const std::string full = fmt::format("{}{}", name.starts_with("GL_") ? "" : "GL_", name);
  const auto found = std::ranges::lower_bound(all_gl_enums(), full, {}, &GlEnum::name);
  return found != all_gl_enums().end() && found->name == full ? &*found : nullptr;
}

std::string_view enum_name(std::uint64_t value) {
  constexpr std::uint64_t least_with_one_meaning = 0x200;
  const api::EnumRecord* record = value >= least_with_one_meaning && value >> 32 == 0 ? api::find_enum(value) : nullptr;
  return record ? record->name : "";
}

const Binding* find_binding(std::string_view name) {
  const auto found = std::ranges::lower_bound(all_bindings(), name, {}, &Binding::name);
  return found != all_bindings().end() && found->name() == name ? &*found : nullptr;
}

}  // namespace refgl::conformance::calls
