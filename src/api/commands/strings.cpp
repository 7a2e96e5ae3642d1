// The strings that describe a context (OpenGL 4.6 §22.2).
#include "api/share_group.hpp"
#include "api/state_table.hpp"
#include "base/rules/state.hpp"
#include "spirv/specialize.hpp"

namespace refgl::api {
namespace {

std::vector<const char*> extension_names(const Profile& profile) {
  std::vector<const char*> names;
  for (const ExtensionRecord& record : all_extensions()) {
    if (profile.has(record.extension)) names.push_back(record.name.data());
  }
  return names;
}

std::string version_string(const Profile& profile) {
  const char* suffix = profile.is_es() || profile.version < 32 ? ""
                       : profile.api == Api::core              ? " (Core Profile)"
                                                               : " (Compatibility Profile)";
  return fmt::format("{}{}.{}{} refgl " REFGL_VERSION, profile.is_es() ? "OpenGL ES " : "", profile.version / 10,
                     profile.version % 10, suffix);
}

std::string language_string(const Profile& profile) {
  const int number = profile.highest_language().number;
  return fmt::format("{}{}.{:02}", profile.is_es() ? "OpenGL ES GLSL ES " : "", number / 100, number % 100);
}

/// The text lives as long as the share group.
const char* kept(Context& gl, std::string text) {
  return gl.share_group().strings.insert(std::move(text)).first->c_str();
}

}  // namespace

std::vector<const char*> language_versions(const Profile& profile) {
  static constexpr std::pair<LanguageVersion, const char*> known[] = {{{460}, "460 core"},
                                                                      {{450}, "450 core"},
                                                                      {{440}, "440 core"},
                                                                      {{430}, "430 core"},
                                                                      {{420}, "420 core"},
                                                                      {{410}, "410 core"},
                                                                      {{400}, "400 core"},
                                                                      {{330}, "330 core"},
                                                                      {{150}, "150 core"},
                                                                      {{140}, "140"},
                                                                      {{130}, "130"},
                                                                      {{120}, "120"},
                                                                      {{110}, "110"},
                                                                      {{110}, ""},
                                                                      {{460, false, true}, "460 compatibility"},
                                                                      {{450, false, true}, "450 compatibility"},
                                                                      {{440, false, true}, "440 compatibility"},
                                                                      {{430, false, true}, "430 compatibility"},
                                                                      {{420, false, true}, "420 compatibility"},
                                                                      {{410, false, true}, "410 compatibility"},
                                                                      {{400, false, true}, "400 compatibility"},
                                                                      {{330, false, true}, "330 compatibility"},
                                                                      {{150, false, true}, "150 compatibility"},
                                                                      {{310, true}, "310 es"},
                                                                      {{300, true}, "300 es"},
                                                                      {{100, true}, "100"}};
  std::vector<const char*> names;
  for (const auto& [version, name] : known) {
    if (profile.accepts(version)) names.push_back(name);
  }
  return names;
}

Result<const char*> get_string(Context& gl, GLenum name) {
  if (name == GL_VENDOR) return "refgl";
  if (name == GL_RENDERER) return "refgl reference renderer";
  if (name == GL_VERSION) return kept(gl, version_string(gl.profile()));
  if (name == GL_SHADING_LANGUAGE_VERSION) return kept(gl, language_string(gl.profile()));
  REQUIRE(name == GL_EXTENSIONS && !gl.is_core(), rule::enum_accepted, "name", enum_name(name));
  std::string list;
  for (const char* extension : extension_names(gl.profile())) list.append(list.empty() ? "" : " ").append(extension);
  return kept(gl, list);
}

Result<const char*> get_string_i(Context& gl, GLenum name, GLuint index) {
  std::vector<const char*> names;
  if (name == GL_EXTENSIONS) {
    names = extension_names(gl.profile());
  } else if (name == GL_SHADING_LANGUAGE_VERSION && gl.at_least(43, 0)) {
    names = language_versions(gl.profile());
  } else {
    REQUIRE(name == GL_SPIR_V_EXTENSIONS && gl.has_enum(name), rule::state_has_indices, enum_name(name));
    names.assign(spirv::extensions().begin(), spirv::extensions().end());
  }
  REQUIRE(index < names.size(), rule::state_index_in_range, index, enum_name(name), names.size());
  return names[index];
}

}  // namespace refgl::api
