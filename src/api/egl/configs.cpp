// Configs, and their selection and order (EGL 1.5 §3.4).
#include <algorithm>
#include <array>
#include <map>

#include "api/egl/display.hpp"
#include "raster/pixel_rules.hpp"

namespace refgl::api::egl {
namespace {

using texel::Format;

constexpr auto all_configs = [] {
  constexpr std::array colors = {Format::rgba8, Format::rgb8, Format::rgb565};
  constexpr std::array depths = {Format::none, Format::depth_component16, Format::depth_component24,
                                 Format::depth24_stencil8};
  std::array<Config, 2 * colors.size() * depths.size()> configs{};
  EGLint count = 0;
  for (const int samples : {0, raster::max_samples}) {
    for (const Format color : colors) {
      for (const Format depth : depths) {
        configs[count] = {count + 1, color, depth, samples};
        ++count;
      }
    }
  }
  return configs;
}();

/// The selection criteria of table 3.4.
enum class Criterion { at_least, exact, mask, ignored };

struct ConfigAttribute {
  EGLint name;
  Criterion criterion;
  EGLint value;
  EGLint wanted_by_default = criterion == Criterion::exact ? EGL_DONT_CARE : 0;
};

std::vector<ConfigAttribute> attributes_of(const Config& config) {
  using enum Criterion;
  const texel::FormatInfo& color = texel::info(config.color);
  const texel::FormatInfo& depth = texel::info(config.depth_stencil);
  constexpr int side = raster::max_viewport_size;
  return {
      {EGL_BUFFER_SIZE, at_least,
       color.color_bits(0) + color.color_bits(1) + color.color_bits(2) + color.color_bits(3)},
      {EGL_RED_SIZE, at_least, color.color_bits(0)},
      {EGL_GREEN_SIZE, at_least, color.color_bits(1)},
      {EGL_BLUE_SIZE, at_least, color.color_bits(2)},
      {EGL_ALPHA_SIZE, at_least, color.color_bits(3)},
      {EGL_LUMINANCE_SIZE, at_least, 0},
      {EGL_ALPHA_MASK_SIZE, at_least, 0},
      {EGL_DEPTH_SIZE, at_least, depth.depth_bits()},
      {EGL_STENCIL_SIZE, at_least, depth.stencil.bits},
      {EGL_SAMPLE_BUFFERS, at_least, config.samples > 0},
      {EGL_SAMPLES, at_least, config.samples},
      {EGL_BIND_TO_TEXTURE_RGB, exact, EGL_FALSE},
      {EGL_BIND_TO_TEXTURE_RGBA, exact, EGL_FALSE},
      {EGL_COLOR_BUFFER_TYPE, exact, EGL_RGB_BUFFER, EGL_RGB_BUFFER},
      {EGL_CONFIG_CAVEAT, exact, EGL_NONE},
      {EGL_CONFIG_ID, exact, config.id},
      {EGL_CONFORMANT, mask, 0},  // refgl claims no Khronos conformance.
      {EGL_RENDERABLE_TYPE, mask, EGL_OPENGL_BIT | EGL_OPENGL_ES2_BIT | EGL_OPENGL_ES3_BIT, EGL_OPENGL_ES_BIT},
      {EGL_SURFACE_TYPE, mask, EGL_PBUFFER_BIT, EGL_WINDOW_BIT},
      {EGL_LEVEL, exact, 0, 0},
      {EGL_MIN_SWAP_INTERVAL, exact, 1},
      {EGL_MAX_SWAP_INTERVAL, exact, 1},
      {EGL_NATIVE_RENDERABLE, exact, EGL_FALSE},
      {EGL_TRANSPARENT_TYPE, exact, EGL_NONE, EGL_NONE},
      {EGL_TRANSPARENT_RED_VALUE, ignored, 0},
      {EGL_TRANSPARENT_GREEN_VALUE, ignored, 0},
      {EGL_TRANSPARENT_BLUE_VALUE, ignored, 0},
      {EGL_NATIVE_VISUAL_ID, ignored, 0},
      {EGL_NATIVE_VISUAL_TYPE, ignored, EGL_NONE},
      {EGL_MAX_PBUFFER_WIDTH, ignored, side},
      {EGL_MAX_PBUFFER_HEIGHT, ignored, side},
      {EGL_MAX_PBUFFER_PIXELS, ignored, side * side},
  };
}

EGLint attribute_value(const std::vector<ConfigAttribute>& attributes, EGLint name) {
  for (const ConfigAttribute& attribute : attributes) {
    if (attribute.name == name) return attribute.value;
  }
  throw Error{EGL_BAD_ATTRIBUTE};
}

using Wishes = std::map<EGLint, EGLint>;

bool satisfies(const std::vector<ConfigAttribute>& attributes, const Wishes& wishes) {
  const EGLint id = wishes.at(EGL_CONFIG_ID);
  if (id != EGL_DONT_CARE) return attribute_value(attributes, EGL_CONFIG_ID) == id;
  return std::all_of(attributes.begin(), attributes.end(), [&](const ConfigAttribute& attribute) {
    const EGLint wanted = wishes.at(attribute.name);
    if (wanted == EGL_DONT_CARE) return true;
    switch (attribute.criterion) {
      case Criterion::at_least: return attribute.value >= wanted;
      case Criterion::exact: return attribute.value == wanted;
      case Criterion::mask: return (attribute.value & wanted) == wanted;
      default: return true;
    }
  });
}

/// §3.4.1.2; the smallest comes first.
std::vector<EGLint> sort_key(const std::vector<ConfigAttribute>& attributes, const Wishes& wishes) {
  std::vector<EGLint> key = {0};
  for (const EGLint name : {EGL_RED_SIZE, EGL_GREEN_SIZE, EGL_BLUE_SIZE, EGL_ALPHA_SIZE}) {
    if (wishes.at(name) > 0) key[0] -= attribute_value(attributes, name);
  }
  for (const EGLint name : {EGL_BUFFER_SIZE, EGL_SAMPLES, EGL_DEPTH_SIZE, EGL_STENCIL_SIZE, EGL_CONFIG_ID}) {
    key.push_back(attribute_value(attributes, name));
  }
  return key;
}

EGLBoolean give_configs(const std::vector<const Config*>& chosen, EGLConfig* configs, EGLint capacity, EGLint* count) {
  require(count != nullptr, EGL_BAD_PARAMETER);
  *count = static_cast<EGLint>(chosen.size());
  if (!configs) return EGL_TRUE;
  *count = std::clamp(capacity, 0, *count);
  for (EGLint i = 0; i < *count; ++i) configs[i] = const_cast<Config*>(chosen[i]);
  return EGL_TRUE;
}

}  // namespace

const Config& find_config(EGLConfig handle) {
  for (const Config& config : all_configs) {
    if (&config == handle) return config;
  }
  throw Error{EGL_BAD_CONFIG};
}

EGLBoolean get_configs(EGLDisplay display, EGLConfig* configs, EGLint capacity, EGLint* count) {
  initialized_display(display);
  std::vector<const Config*> all;
  all.reserve(all_configs.size());
  for (const Config& config : all_configs) all.push_back(&config);
  return give_configs(all, configs, capacity, count);
}

EGLBoolean choose_config(EGLDisplay display, const EGLint* list, EGLConfig* configs, EGLint capacity, EGLint* count) {
  initialized_display(display);
  Wishes wishes = {{EGL_MATCH_NATIVE_PIXMAP, EGL_NONE}};
  for (const ConfigAttribute& attribute : attributes_of(all_configs[0])) {
    wishes[attribute.name] = attribute.wanted_by_default;
  }
  for (; list && list[0] != EGL_NONE; list += 2) {
    require(wishes.contains(list[0]) && list[1] >= EGL_DONT_CARE, EGL_BAD_ATTRIBUTE);
    wishes[list[0]] = list[1];
  }
  std::map<std::vector<EGLint>, const Config*> sorted;
  for (const Config& config : all_configs) {
    const std::vector<ConfigAttribute> attributes = attributes_of(config);
    if (satisfies(attributes, wishes)) sorted[sort_key(attributes, wishes)] = &config;
  }
  std::vector<const Config*> chosen;
  chosen.reserve(sorted.size());
  for (const auto& [key, config] : sorted) chosen.push_back(config);
  return give_configs(chosen, configs, capacity, count);
}

EGLBoolean get_config_attrib(EGLDisplay display, EGLConfig config, EGLint name, EGLint* value) {
  initialized_display(display);
  const EGLint found = attribute_value(attributes_of(find_config(config)), name);
  require(value != nullptr, EGL_BAD_PARAMETER);
  *value = found;
  return EGL_TRUE;
}

}  // namespace refgl::api::egl
