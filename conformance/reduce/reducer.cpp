#include "conformance/reduce/reducer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <set>

#include "conformance/calls/script.hpp"
#include "conformance/calls/value.hpp"
#include "conformance/programs/findings.hpp"
#include "conformance/reduce/edits.hpp"
#include "conformance/scene/scene_run.hpp"
#include "conformance/shader_file.hpp"
#include "glsl/compiler.hpp"
#include "glsl/linking.hpp"

namespace refgl::conformance {
namespace {

bool builds_on_refgl(Stage stage, const std::string& source, bool links) {
  const glsl::SourceText text{"", source};
  Diagnostics diagnostics;
  const Profile profile = is_es_shader(source) ? full_profile(Api::es, 32) : full_profile(Api::compatibility, 46);
  const std::shared_ptr<const glsl::Shader> shader = glsl::compile(stage, {&text, 1}, profile, diagnostics);
  return shader &&
         (!links || glsl::link_objects({&shader, 1}, {.separable = true}, profile, diagnostics).layout.linked);
}

/// Whether the text parses and its shaders build, which is far quicker to find than a verdict.
bool is_valid(const TextFile& input) {
  if (const std::optional<Stage> stage = stage_of_file(input.name)) return builds_on_refgl(*stage, input.text, true);
  try {
    if (input.name.ends_with(".glcalls")) return !calls::parse_script(input).empty();
    const Scene scene = parse_scene(input);
    return std::ranges::all_of(scene.shaders, [&](const ShaderSection& section) {
      return builds_on_refgl(section.stage, source_with_version(scene, section), false);
    });
  } catch (const InputError&) {
    return false;
  }
}

/// Its letters, without the names and numbers that it quotes.
std::string gist_of(std::string_view message) {
  std::string gist;
  bool is_quoted = false;
  for (const char letter : message) {
    if (letter == '\'' || letter == '`' || letter == '"') is_quoted = !is_quoted;
    if (!is_quoted && std::isalpha(static_cast<unsigned char>(letter)) != 0) gist += letter;
  }
  return gist;
}

class Reducer {
 public:
  Reducer(const TextFile& input, const Judge& judge, Finding violation, double seconds)
      : name_(input.name),
        judge_(judge),
        signature_(signature_of(violation)),
        was_valid_(is_valid(input)),
        seconds_(seconds),
        result_{input.text, std::move(violation), 1} {}

  Reduction run() {
    for (std::size_t before = 0; before != result_.text.size() && result_.is_finished;) {
      before = result_.text.size();
      for (const EditFinder find : all_edit_finders()) apply_all(find);
    }
    return std::move(result_);
  }

 private:
  void apply_all(EditFinder find) {
    std::vector<Edit> edits = find(result_.text);
    for (std::size_t next = 0; next < edits.size() && result_.is_finished;) {
      const Edit edit = edits[next++];
      if (!keeps(std::string(result_.text).replace(edit.begin, edit.end - edit.begin, edit.replacement))) continue;
      edits = find(result_.text);
      next = std::ranges::find_if(edits, [&](const Edit& other) { return other.begin >= edit.begin; }) - edits.begin();
    }
  }

  bool keeps(std::string text) {
    result_.is_finished = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count() < seconds_;
    if (!result_.is_finished || text.size() >= result_.text.size()) return false;
    const TextFile candidate{name_, std::move(text)};
    if (!tried_.insert(std::hash<std::string>()(candidate.text)).second || (was_valid_ && !is_valid(candidate))) {
      return false;
    }
    ++result_.trials;
    std::vector<Finding> findings;
    try {
      findings = judge_(candidate);
    } catch (const InputError&) {
      return false;
    }
    const auto same = std::ranges::find_if(findings, [&](const Finding& finding) {
      return finding.verdict == Verdict::violation && signature_of(finding) == signature_;
    });
    if (same == findings.end() || std::ranges::count(findings, Verdict::undefined, &Finding::verdict) > 0) return false;
    result_.text = candidate.text;
    result_.violation = *same;
    return true;
  }

  std::string name_;
  const Judge& judge_;
  std::string signature_;
  bool was_valid_;
  double seconds_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::set<std::size_t> tried_;
  Reduction result_;
};

/// Replaces each name of a file among the term's operands, in the text of its statement.
void inline_files(const calls::Term& term, const std::string& script, std::string& text) {
  using Kind = calls::Term::Kind;
  for (const calls::Term& operand : term.operands) {
    inline_files(operand, script, text);
    const bool names_files =
        term.text == "file" || term.text == "program" || (term.text == "shader" && term.operands.size() == 1);
    const std::string literal = '"' + operand.text + '"';
    const std::size_t at = text.find(literal);
    if (term.kind != Kind::call || !names_files || operand.kind != Kind::string || at == std::string::npos) continue;
    const std::string contents = read_text_file(path_beside(script, operand.text)).text;
    std::string quoted = contents.find('"') == std::string::npos
                             ? fmt::format("\"\"\"\n{}\"\"\"", contents)
                             : calls::to_text({.kind = calls::Value::Kind::string, .text = contents});
    const std::optional<Stage> stage = stage_of_file(operand.text);
    if (term.text == "file") {
      const std::size_t begin = text.rfind("file", at);
      text.replace(begin, text.find(')', at + literal.size()) + 1 - begin, quoted);
    } else if (stage) {
      quoted = fmt::format("{}, {}", enum_text(shader_types[*stage]), quoted);
      text.replace(at, literal.size(), term.text == "shader" ? quoted : "shader(" + quoted + ")");
    }
  }
}

}  // namespace

std::string signature_of(const Finding& violation) {
  // Which rule a wrong pixel breaks depends on the stages that it went through, which a reduction may remove.
  if (violation.pixel && violation.rule.starts_with("pixel-")) return "a pixel";
  const std::string_view subject = violation.subject, observed = violation.observed;
  const bool names_call = subject.starts_with("gl") || subject.starts_with("GL_");
  return fmt::format("{} {} {}", violation.rule, names_call ? subject.substr(0, subject.find(' ')) : "",
                     observed.starts_with("GL_") ? gist_of(observed) : "");
}

std::string self_contained_script(const TextFile& script) {
  std::string whole;
  for (calls::Statement& statement : calls::parse_script(script)) {
    for (const calls::Term& term : statement.terms) inline_files(term, script.name, statement.text);
    whole += statement.text + '\n';
  }
  return whole;
}

std::optional<Reduction> reduce(const TextFile& input, const Judge& judge, const std::string& rule, double seconds) {
  for (Finding& finding : judge(input)) {
    if (finding.verdict != Verdict::violation || (!rule.empty() && finding.rule != rule)) continue;
    return Reducer(input, judge, std::move(finding), seconds).run();
  }
  return std::nullopt;
}

}  // namespace refgl::conformance
