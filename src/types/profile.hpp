// A context's API, version, extensions and limits, as data that validation, the compiler and the linker read.
#pragma once

#include <bitset>
#include <optional>
#include <span>
#include <string_view>

#include "types/extensions.hpp"  // Generated from spec/extensions.txt: enum class Extension.
#include "types/limits.hpp"      // Generated from spec/limits.txt: struct Limits.
#include "types/stage.hpp"

namespace refgl {

enum class Api : std::uint8_t { core, compatibility, es };

struct Profile {
  Api api = Api::core;
  int version = 46;  ///< Ten times the major version, plus the minor.
  std::bitset<384> extensions;
  Limits limits;

  bool is_es() const { return api == Api::es; }
  bool has(Extension extension) const { return extensions[static_cast<std::size_t>(extension)]; }

  /// Whether this is at least the given version of its own kind; 0 stands for no version of that kind.
  bool at_least(int desktop_version, int es_version) const {
    const int least = is_es() ? es_version : desktop_version;
    return least != 0 && version >= least;
  }

  /// Whether a shader may ask for this version with #version.
  bool accepts(LanguageVersion language) const;
  LanguageVersion highest_language() const;
};

/// All that refgl offers in a context of this API and version.
Profile full_profile(Api api, int version);

struct ExtensionRecord {
  Extension extension;
  std::string_view name;  ///< With its "GL_".
  int desktop_version;    ///< The least version of a context that offers it; 0 if no desktop context does.
  int es_version;
  bool compatibility_only;
  int glsl_version;  ///< The least #version in which #extension can name it; 0 if it adds nothing to that language.
  int essl_version;
};
std::span<const ExtensionRecord> all_extensions();  ///< In the order of the enum.
const ExtensionRecord* find_extension(std::string_view name);

struct LimitRecord {
  std::string_view name;  ///< With its "GL_".
  std::uint32_t gl_enum;
  int desktop_version;  ///< The least version that has the query; 0 if none has.
  int es_version;
  bool compatibility_only;
  int count;                    ///< How many values: 3 for MAX_COMPUTE_WORK_GROUP_SIZE.
  std::int32_t Limits::*first;  ///< The values are consecutive members.
  std::string_view section;
};
std::span<const LimitRecord> all_limits();

/// The limits that each stage has for itself.
struct StageLimits {
  int uniform_components, combined_uniform_components, uniform_blocks, storage_blocks, texture_units, images;
  int atomic_counters, atomic_counter_buffers, input_components, output_components;
};
StageLimits stage_limits(const Limits& limits, Stage stage);

}  // namespace refgl
