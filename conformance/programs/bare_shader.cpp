#include "conformance/programs/bare_shader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "conformance/calls/replay.hpp"
#include "conformance/programs/portability.hpp"
#include "conformance/scene/scene_run.hpp"
#include "conformance/shader_file.hpp"

namespace refgl::conformance {
namespace {

class Includer {
 public:
  /// A file that is missing keeps its directive, which may lie in a skipped group.
  std::string expand(const TextFile& file) {
    constexpr std::size_t max_bytes = 1 << 24, max_depth = 64;
    if (open_.size() == max_depth || (bytes_ += file.text.size() + 1) > max_bytes) {
      throw InputError(
          fmt::format("{}: its includes go deeper than {} files or beyond 16 MiB", *open_.begin(), max_depth));
    }
    open_.push_back(file.name);
    std::string text;
    for (std::string_view rest = file.text; !rest.empty();) {
      const std::string_view line = rest.substr(0, std::min(rest.find('\n'), rest.size() - 1) + 1);
      rest.remove_prefix(line.size());
      std::string bare(line);
      std::erase_if(bare, [](char c) { return c == ' ' || c == '\t'; });
      const std::optional<TextFile> included = bare.starts_with("#include\"") ? included_by(line, file) : std::nullopt;
      if (bare.starts_with("#pragmaonce")) once_.insert(file.name);
      if (!included) {
        text += line;
      } else if (!once_.contains(included->name) && std::ranges::count(open_, included->name) == 0) {
        text += expand(*included);
      }
    }
    open_.pop_back();
    return text;
  }

 private:
  static std::optional<TextFile> included_by(std::string_view line, const TextFile& from) {
    line.remove_prefix(line.find('"') + 1);
    return read_included(std::string(line.substr(0, line.find('"'))), from.name, true, {});
  }

  std::vector<std::string> open_;
  std::set<std::string> once_;
  std::size_t bytes_ = 0;
};

/// The contexts that can take a shader of this version, the best first.
std::vector<ContextVersion> contexts_for(LanguageVersion language) {
  if (language.es) return {{Api::es, language.number == 100 ? 20 : language.number / 10}};
  if (language.compatibility || language.number < 150) return {{Api::compatibility, 20}, {Api::core, 32}};
  return {{Api::core, 32}, {Api::compatibility, 20}};
}

/// What the context lacks for the shader, or nothing. A version that does not exist is for the compiler to reject.
std::string lack_of(const GlContext& context, LanguageVersion language, Stage stage) {
  if (!has_stage(context, stage)) return fmt::format("{} shaders", to_string(stage));
  const bool exists = full_profile(Api::compatibility, 46).accepts({language.number});
  if (language.es || !exists || language.number <= context.language_version) return "";
  return fmt::format("GLSL {}.{:02}", language.number / 100, language.number % 100);
}

std::vector<std::string_view> layout_queries(const GlContext& context, Stage stage) {
  switch (stage) {
    case Stage::tess_control: return {"TESS_CONTROL_OUTPUT_VERTICES"};
    case Stage::tess_evaluation:
      return {"TESS_GEN_MODE", "TESS_GEN_SPACING", "TESS_GEN_VERTEX_ORDER", "TESS_GEN_POINT_MODE"};
    case Stage::geometry: {
      std::vector<std::string_view> names = {"GEOMETRY_VERTICES_OUT", "GEOMETRY_INPUT_TYPE", "GEOMETRY_OUTPUT_TYPE"};
      if (context.at_least(40, 32)) names.emplace_back("GEOMETRY_SHADER_INVOCATIONS");
      return names;
    }
    case Stage::compute: return {"COMPUTE_WORK_GROUP_SIZE"};
    default: return {};
  }
}

/// Statements that have no line.
std::vector<calls::Statement> statements_of(const std::vector<std::string>& texts) {
  std::vector<calls::Statement> statements;
  statements.reserve(texts.size());
  for (const std::string& text : texts) statements.push_back(calls::parse_statement(text));
  return statements;
}

Outcome build_and_reflect(calls::Recorder& recorder, const GlContext& context, const TextFile& file, Stage stage) {
  // With no separable programs, only a compute shader or a desktop vertex shader links alone.
  const bool is_separable = has_extension_or(context, "GL_ARB_separate_shader_objects", 41, 31);
  const bool links = is_separable || (stage == Stage::vertex && context.language_version >= 140 && !context.is_es());
  std::vector<std::string> texts = {fmt::format("s = glCreateShader({})", shader_types[stage]),
                                    "glShaderSource(s, 1, \"\", null)", "glCompileShader(s)"};
  if (links) {
    texts.insert(texts.end(), {"p = glCreateProgram()", "glAttachShader(p, s)"});
    if (is_separable) texts.emplace_back("glProgramParameteri(p, GL_PROGRAM_SEPARABLE, GL_TRUE)");
    texts.emplace_back("glLinkProgram(p)");
  }
  std::vector<calls::Statement> statements = statements_of(texts);
  statements[1].terms[0].operands[2].text = file.text;
  Outcome outcome = recorder.play(statements, file.name);
  if (outcome.end != Outcome::End::finished) return outcome;

  const std::vector<calls::RecordedCall>& made = recorder.calls();
  const auto failed = std::ranges::find_if(made, [](const auto& call) { return call.build && !call.build->succeeded; });
  if (failed != made.end()) {
    outcome.end = Outcome::End::rejected;
    outcome.reason = failed->build->log;
  } else if (links && !layout_queries(context, stage).empty()) {
    texts.clear();
    for (const std::string_view name : layout_queries(context, stage)) {
      texts.push_back(fmt::format("glGetProgramiv({}, {}, &value)", made.back().arguments[0].value.integer, name));
    }
    outcome = recorder.play(statements_of(texts), file.name);
  }
  return outcome;
}

}  // namespace

TextFile whole_shader(const TextFile& file) { return {file.name, Includer().expand(file), file.notes}; }

Outcome play_shader(const TextFile& file, const Driver& driver) {
  const std::optional<Stage> stage = stage_of_file(file.name);
  if (!stage) throw InputError(fmt::format("{}: the name does not tell the stage", file.name));
  const LanguageVersion language = declared_version(file.text);
  const std::vector<ContextVersion> versions = contexts_for(language);
  Outcome lacking{Outcome::End::unsupported, "the shader needs " + to_string(versions[0])};
  for (const ContextVersion version : versions) {
    calls::Recorder recorder(driver);
    const GlContext* context = recorder.open(version);
    if (!context) continue;
    const std::string lack = lack_of(*context, language, *stage);
    if (lack.empty()) return build_and_reflect(recorder, *context, file, *stage);
    lacking = {Outcome::End::unsupported, "the shader needs " + lack, context->renderer};
  }
  return lacking;
}

SceneJudgement judge_shader(const TextFile& /*file*/, const Outcome& driver, const JudgeOptions& options) {
  SceneJudgement result;
  if (driver.observations.empty()) return result;
  calls::Replayed replayed = calls::replay(calls::transcript_in(driver.observations[0]), true, options.seconds);
  result.reference = {replayed.rejection.empty() ? Outcome::End::finished : Outcome::End::rejected, replayed.rejection,
                      replayed.renderer};
  result.judgement.findings = std::move(replayed.findings);
  return result;
}

}  // namespace refgl::conformance
