#include "conformance/gl_enums.hpp"

#include <algorithm>

namespace refgl::conformance {

std::optional<std::uint32_t> gl_enum_named(std::string_view name) {
  // piglit's scenes go on with the legacy names of the clip distances, past the six that the registry has.
  if (name == "GL_CLIP_PLANE6") name = "GL_CLIP_DISTANCE6";
  if (name == "GL_CLIP_PLANE7") name = "GL_CLIP_DISTANCE7";
  const std::span<const GlEnum> enums = all_gl_enums();
  const auto found =
      std::partition_point(enums.begin(), enums.end(), [&](const GlEnum& entry) { return entry.name < name; });
  if (found == enums.end() || found->name != name) return std::nullopt;
  return found->value;
}

}  // namespace refgl::conformance
