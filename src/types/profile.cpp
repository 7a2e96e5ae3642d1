#include "types/profile.hpp"

#include <algorithm>
#include <array>

namespace refgl {

LanguageVersion Profile::highest_language() const {
  if (is_es()) return {.number = version < 30 ? 100 : version * 10, .es = true};
  constexpr std::array<std::array<int, 2>, 5> before_the_numbers_agree = {
      {{20, 110}, {21, 120}, {30, 130}, {31, 140}, {32, 150}}};
  int number = version * 10;
  for (const auto& [context, language] : before_the_numbers_agree) {
    if (version == context) number = language;
  }
  return {.number = number, .compatibility = api == Api::compatibility};
}

bool Profile::accepts(LanguageVersion language) const {
  if (language.es) {
    switch (language.number) {
      case 100: return at_least(41, 20) || has(Extension::ARB_ES2_compatibility);
      case 300: return at_least(43, 30) || has(Extension::ARB_ES3_compatibility);
      case 310: return at_least(45, 31) || has(Extension::ARB_ES3_1_compatibility);
      case 320: return at_least(0, 32);
      default: return false;
    }
  }
  constexpr std::array numbers = {110, 120, 130, 140, 150, 330, 400, 410, 420, 430, 440, 450, 460};
  if (is_es() || std::find(numbers.begin(), numbers.end(), language.number) == numbers.end()) return false;
  // From 1.50 on, a shader names its profile, and a core context has no compatibility profile (GLSL 4.60 §3.3).
  if (language.compatibility && language.number >= 150 && api != Api::compatibility) return false;
  return language.number <= highest_language().number;
}

Profile full_profile(Api api, int version) {
  Profile profile{.api = api, .version = version};
  for (const ExtensionRecord& record : all_extensions()) {
    profile.extensions[static_cast<std::size_t>(record.extension)] =
        profile.at_least(record.desktop_version, record.es_version) &&
        (!record.compatibility_only || api == Api::compatibility);
  }
  return profile;
}

const ExtensionRecord* find_extension(std::string_view name) {
  for (const ExtensionRecord& record : all_extensions()) {
    if (record.name == name) return &record;
  }
  return nullptr;
}

StageLimits stage_limits(const Limits& limits, Stage stage) {
#define REFGL_STAGE_LIMITS(name, textures, inputs, outputs)                                      \
  {                                                                                              \
    limits.max_##name##_uniform_components, limits.max_combined_##name##_uniform_components,     \
        limits.max_##name##_uniform_blocks, limits.max_##name##_shader_storage_blocks, textures, \
        limits.max_##name##_image_uniforms, limits.max_##name##_atomic_counters,                 \
        limits.max_##name##_atomic_counter_buffers, inputs, outputs                              \
  }
  switch (stage) {
    case Stage::vertex:
      return REFGL_STAGE_LIMITS(vertex, limits.max_vertex_texture_image_units, 4 * limits.max_vertex_attribs,
                                limits.max_vertex_output_components);
    case Stage::tess_control:
      return REFGL_STAGE_LIMITS(tess_control, limits.max_tess_control_texture_image_units,
                                limits.max_tess_control_input_components, limits.max_tess_control_output_components);
    case Stage::tess_evaluation:
      return REFGL_STAGE_LIMITS(tess_evaluation, limits.max_tess_evaluation_texture_image_units,
                                limits.max_tess_evaluation_input_components,
                                limits.max_tess_evaluation_output_components);
    case Stage::geometry:
      return REFGL_STAGE_LIMITS(geometry, limits.max_geometry_texture_image_units, limits.max_geometry_input_components,
                                limits.max_geometry_output_components);
    case Stage::fragment:
      return REFGL_STAGE_LIMITS(fragment, limits.max_texture_image_units, limits.max_fragment_input_components,
                                4 * limits.max_draw_buffers);
    case Stage::compute: break;
  }
  return REFGL_STAGE_LIMITS(compute, limits.max_compute_texture_image_units, 0, 0);
#undef REFGL_STAGE_LIMITS
}

}  // namespace refgl
