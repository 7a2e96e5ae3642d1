#include "conformance/scene/scene.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "conformance/scene/commands.hpp"
#include "spirv/specialize.hpp"

namespace refgl::conformance {
namespace {

constexpr std::string_view passthrough_source =
    "#if __VERSION__ < 130\nattribute\n#else\nin\n#endif\n"
    "vec4 piglit_vertex;\nvoid main() { gl_Position = piglit_vertex; }\n";

constexpr std::string_view passthrough_assembly = R"(
OpCapability Shader
OpMemoryModel Logical GLSL450
OpEntryPoint Vertex %main "main" %vertex %outputs
OpDecorate %vertex Location 0
OpMemberDecorate %block 0 BuiltIn Position
OpDecorate %block Block
%void = OpTypeVoid
%procedure = OpTypeFunction %void
%float = OpTypeFloat 32
%vec4 = OpTypeVector %float 4
%block = OpTypeStruct %vec4
%input = OpTypePointer Input %vec4
%output = OpTypePointer Output %block
%vertex = OpVariable %input Input
%outputs = OpVariable %output Output
%main = OpFunction %void None %procedure
%start = OpLabel
%position = OpLoad %vec4 %vertex
%whole = OpCompositeConstruct %block %position
OpStore %outputs %whole
OpReturn
OpFunctionEnd
)";

/// The first version of OpenGL, or of OpenGL ES, that has this language.
int context_for(LanguageVersion language) {
  if (language.es) return language.number < 300 ? 20 : language.number / 10;
  constexpr int before_330[] = {20, 21, 30, 31, 32};
  return language.number > 150 ? language.number / 10 : before_330[std::max(language.number / 10 - 11, 0)];
}

class SceneParser {
 public:
  explicit SceneParser(const std::string& name) { scene_.name = name; }

  void add_line(std::string_view line, int number);
  Scene finish();

 private:
  enum class Section { none, require, shader, spirv, specializations, vertex_data, test };

  bool open_section(std::string_view line, int number);
  bool open_stage_section(std::string_view title, Stage stage, int number);
  void specialize(Arguments words);
  void use_spirv_sections();
  void require(Arguments words);
  void require_version(bool language, Arguments& words);

  Scene scene_;
  Section section_ = Section::none;
  bool has_requirements_ = false;
  std::optional<Api> api_;
  int context_version_ = 0;
  std::vector<ShaderSection> spirv_sections_;
  PerStage<std::vector<std::pair<std::uint32_t, std::uint32_t>>> constants_;
  Stage specialized_stage_ = Stage::vertex;
};

bool SceneParser::open_section(std::string_view line, int number) {
  // A line of GLSL may start with a bracket too, but not with a bracketed phrase that ends the line.
  const std::size_t close = line.find(']');
  if (!line.starts_with('[') || close == std::string_view::npos) return false;
  const std::string_view title = line.substr(1, close - 1);
  const bool is_phrase = title.find_first_not_of("abcdefghijklmnopqrstuvwxyz ") == std::string_view::npos &&
                         line.find_first_not_of(" \t", close + 1) == std::string_view::npos;
  if (section_ == Section::shader && !is_phrase) return false;

  if (title == "require") {
    section_ = Section::require;
    has_requirements_ = true;
  } else if (title == "test") {
    section_ = Section::test;
  } else if (title == "vertex data") {
    section_ = Section::vertex_data;
  } else if (title == "vertex shader passthrough") {
    section_ = Section::none;
    scene_.shaders.push_back({Stage::vertex, std::string(passthrough_source), number});
    spirv_sections_.push_back({Stage::vertex, std::string(passthrough_assembly), number});
  } else if (std::none_of(all_stages.begin(), all_stages.end(),
                          [&](Stage stage) { return open_stage_section(title, stage, number); })) {
    throw InputError(fmt::format("unknown section [{}]", title));
  }
  return true;
}

bool SceneParser::open_stage_section(std::string_view title, Stage stage, int number) {
  const std::string shader = fmt::format("{} shader", to_string(stage));
  if (title == shader) {
    section_ = Section::shader;
    scene_.shaders.push_back({stage, "", number + 1});
  } else if (title == shader + " spirv") {
    section_ = Section::spirv;
    spirv_sections_.push_back({stage, "", number + 1});
  } else if (title == shader + " specializations") {
    section_ = Section::specializations;
    specialized_stage_ = stage;
  } else {
    return false;
  }
  return true;
}

void SceneParser::specialize(Arguments words) {
  const bool is_float = words.choice({{"uint", 0}, {"float", 1}});
  const auto id = static_cast<std::uint32_t>(words.integer());
  const std::uint32_t value = is_float ? std::bit_cast<std::uint32_t>(words.number()) : words.integer();
  constants_[specialized_stage_].emplace_back(id, value);
}

void SceneParser::use_spirv_sections() {
  for (const ShaderSection& glsl : scene_.shaders) {
    const auto of_stage = [&](const ShaderSection& section) { return section.stage == glsl.stage; };
    if (std::any_of(spirv_sections_.begin(), spirv_sections_.end(), of_stage)) continue;
    throw InputError(fmt::format("{}:{}: the scene requires SPIR-V, but has no [{} shader spirv]", scene_.name,
                                 glsl.first_line - 1, to_string(glsl.stage)));
  }
  for (ShaderSection& section : spirv_sections_) {
    spirv::Assembly assembly = spirv::assemble(section.source);
    if (!assembly.error.empty()) {
      throw InputError(fmt::format("{}:{}: {}", scene_.name, section.first_line + assembly.line - 1, assembly.error));
    }
    section.module = std::move(assembly.bytes);
    for (const auto& [id, value] : constants_[section.stage]) {
      section.constant_ids.push_back(id);
      section.constant_values.push_back(value);
    }
  }
  scene_.shaders = std::move(spirv_sections_);
  scene_.requirements.extensions.emplace_back("GL_ARB_gl_spirv");
}

void SceneParser::require_version(bool language, Arguments& words) {
  std::string word = words.word();
  if (word == "ES" || word == "CORE" || word == "COMPAT") {
    api_ = word == "ES" ? Api::es : word == "CORE" ? Api::core : Api::compatibility;
    word = words.word();
  }
  if (word != ">=") throw InputError(fmt::format("a version is required with `>=`, not `{}`", word));
  const float version = words.number();
  if (!(version >= 1 && version < 10)) throw InputError("expected a version such as 3.30");
  if (language) {
    scene_.requirements.language.number = static_cast<int>(std::lround(version * 100));
  } else {
    context_version_ = static_cast<int>(std::lround(version * 10));
  }
}

void SceneParser::require(Arguments words) {
  Requirements& requirements = scene_.requirements;
  std::string first = words.word();
  if (first == "GL" || first == "GLSL") {
    require_version(first == "GLSL", words);
  } else if (first == "SIZE") {
    requirements.width = words.count(max_scene_side);
    requirements.height = words.count(max_scene_side);
    if (requirements.width == 0 || requirements.height == 0) throw InputError("a scene has at least one pixel");
  } else if (first == "depthbuffer") {
    requirements.depth_buffer = true;
  } else if (first == "SSO") {
    requirements.program_per_stage = words.choice({{"ENABLED", 1}});
  } else if (first == "SPIRV") {
    requirements.spirv = words.choice({{"YES", 1}, {"ONLY", 1}, {"NO", 0}});
  } else if (first == "SEPARABLE") {
    requirements.separable = words.choice({{"PROGRAM", 1}}) && words.choice({{"ENABLED", 1}});
  } else if (first == "!") {
    requirements.absent_extensions.push_back(words.word());
  } else if (first == "INT" || first.starts_with("GL_MAX_") || first.starts_with("GL_NUM_")) {
    if (first == "INT") first = words.word();
    const LimitRequirement limit{first, Arguments({first}).gl_enum(), words.word(), words.integer()};
    if (!is_comparison(limit.comparison)) throw InputError(fmt::format("`{}` is not a comparison", limit.comparison));
    requirements.limits.push_back(limit);
  } else if (first.starts_with("GL_")) {
    if (first == "GL_ARB_compatibility") api_ = Api::compatibility;
    requirements.extensions.push_back(first);
  } else {
    throw InputError(fmt::format("unknown requirement `{}`", first));
  }
}

void SceneParser::add_line(std::string_view line, int number) {
  if (open_section(line, number) || section_ == Section::none) return;
  if (section_ == Section::shader) {
    scene_.shaders.back().source.append(line).push_back('\n');
    return;
  }
  if (section_ == Section::spirv) {
    spirv_sections_.back().source.append(line.starts_with('#') ? "" : line).push_back('\n');
    return;
  }
  std::vector<std::string> words = split_words(line);
  if (words.empty()) return;
  if (section_ == Section::require) {
    require(Arguments(std::move(words)));
  } else if (section_ == Section::specializations) {
    specialize(Arguments(std::move(words)));
  } else if (section_ == Section::vertex_data) {
    add_vertex_line(scene_.vertex_data, words);
  } else {
    scene_.commands.push_back(parse_command(words, number));
  }
}

Scene SceneParser::finish() {
  Requirements& requirements = scene_.requirements;
  if (!has_requirements_) throw InputError(fmt::format("{}: this is not a scene: it has no [require]", scene_.name));
  if (requirements.spirv) use_spirv_sections();
  if (requirements.language.number == 0 && !scene_.shaders.empty()) {
    throw InputError(fmt::format("{}: [require] must give the language, as in `GLSL >= 3.30`", scene_.name));
  }
  requirements.language.es = api_ == Api::es;
  const int version = std::max(context_version_, context_for(requirements.language));
  if (api_) {
    requirements.contexts = {{*api_, version}};
  } else {
    if (version >= 31) requirements.contexts.push_back({Api::core, version});
    requirements.contexts.push_back({Api::compatibility, version});
  }
  return std::move(scene_);
}

}  // namespace

Scene parse_scene(const TextFile& file) {
  SceneParser parser(file.name);
  std::string_view rest = file.text;
  for (int number = 1; !rest.empty(); ++number) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    try {
      parser.add_line(line, number);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}:{}: {}", file.name, number, error.what()));
    }
  }
  return parser.finish();
}

}  // namespace refgl::conformance
