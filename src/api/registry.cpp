#include "api/registry.hpp"

#include <algorithm>

#include "api/context.hpp"

namespace refgl::api {

bool Availability::in(const Profile& profile) const {
  const auto api = static_cast<std::size_t>(profile.api);
  if (versions[api] != 0 && profile.version >= versions[api]) return true;
  for (const Offer& offer : offers()) {
    if ((offer.apis >> api & 1) != 0 && profile.has(offer.extension)) return true;
  }
  return false;
}

const CommandRecord* find_command(std::string_view name) {
  const auto all = all_commands();
  const CommandRecord* end = all.data() + all.size();
  const CommandRecord* found =
      std::partition_point(all.data(), end, [&](const CommandRecord& record) { return record.name < name; });
  return found != end && found->name == name ? found : nullptr;
}

const EnumRecord* find_enum(GLenum value) {
  const auto all = all_enums();
  const EnumRecord* end = all.data() + all.size();
  const EnumRecord* found =
      std::partition_point(all.data(), end, [&](const EnumRecord& record) { return record.value < value; });
  return found != end && found->value == value ? found : nullptr;
}

std::string enum_name(GLenum value) {
  const EnumRecord* record = find_enum(value);
  return record ? record->name : fmt::format("{:#06x}", value);
}

}  // namespace refgl::api
