#include "conformance/programs/build_verdict.hpp"

#include <algorithm>
#include <map>

#include "conformance/programs/findings.hpp"
#include "conformance/programs/portability.hpp"
#include "glsl/compiler.hpp"
#include "glsl/linking.hpp"

namespace refgl::conformance {
namespace {

/// The limits of refgl's own making.
constexpr std::string_view capacity_rules =
    "source-too-complex type-within-limits constants-within-limit link-within-capacity";

/// A driver may find that less is active than refgl does, or pack it more tightly.
constexpr std::string_view resource_rules = "link-within-limit link-location-available";

/// Whether a log blames the size of the program, in the words that drivers use for it.
bool blames_resources(std::string log) {
  std::ranges::transform(log, log.begin(), [](unsigned char c) { return c == ' ' ? '_' : std::tolower(c); });
  return holds_any(log,
                   "too_many too_much too_large too_big too_complex too_long too_deep exceed resources out_of_memory "
                   "insufficient not_enough register spill");
}

std::string first_error_of(std::string_view log) {
  std::string_view first;
  while (!log.empty()) {
    const std::string_view line = log.substr(0, log.find('\n'));
    if (holds_any(line, "error ERROR Error")) return std::string(line);
    if (first.empty()) first = line;
    log.remove_prefix(std::min(line.size() + 1, log.size()));
  }
  return std::string(first);
}

class BuildJudge {
 public:
  BuildJudge(const BuiltProgram& program, const DriverOffer& offer) : program_(program), offer_(offer) {
    for (const BuiltShader& shader : program.shaders) {
      // A diagnostic's file then tells its shader.
      const glsl::SourceText text{fmt::format("shader {}", objects_.size()), shader.source};
      objects_.push_back(
          glsl::compile(shader.stage, {&text, 1}, offer.profile(), diagnostics_, {.keep_derivations = true}));
    }
    if (diagnostics_.has_errors()) return;
    Diagnostics of_link;
    glsl::link_objects(objects_, program.is_whole ? program.options : layout::LinkOptions{.separable = true},
                       offer.profile(), of_link);
    const auto another_shader_could_mend = [](const Diagnostic& diagnostic) {
      return is_one_of(diagnostic.rule->id, "stage-has-main stage-function-defined link-stage-layout-declared");
    };
    if (program.is_whole || !std::ranges::all_of(of_link.all(), another_shader_could_mend))
      diagnostics_.append(of_link);
  }

  std::optional<Finding> judge() const {
    const BuiltShader* disputed = nullptr;
    bool driver_rejects = program_.linked == false;
    for (std::size_t i = 0; i < objects_.size(); ++i) {
      const BuiltShader& shader = program_.shaders[i];
      driver_rejects = driver_rejects || shader.compiled == false;
      if (!disputed && shader.compiled == !objects_[i]) disputed = &shader;
    }
    if (!disputed && program_.linked != diagnostics_.has_errors()) return std::nullopt;

    Finding finding = !driver_rejects             ? on_acceptance()
                      : diagnostics_.has_errors() ? finding_by(Verdict::allowed, rule::error_time_chosen)
                                                  : on_rejection(disputed != nullptr);
    for (const Diagnostic& warning : diagnostics_.all()) {
      if (finding.verdict != Verdict::violation || warning.rule->id != "integer-from-floats") continue;
      finding = finding_by(Verdict::inconclusive, rule::call_not_judged, warning.message);
      finding.line = line_of(warning);
    }
    finding.subject = disputed ? fmt::format("GL_COMPILE_STATUS of the {} shader", to_string(disputed->stage))
                               : "GL_LINK_STATUS of the program";
    const bool status = disputed ? disputed->compiled == true : program_.linked == true;
    const std::string error = status ? "" : first_error_of(program_.log);
    finding.observed = status ? "GL_TRUE" : error.empty() ? "GL_FALSE" : fmt::format("GL_FALSE ({})", error);
    finding.reference = status ? "GL_FALSE" : "GL_TRUE";
    finding = qualified_by_offer(finding, program_, offer_);
    if (finding.verdict == Verdict::violation) finding.permitted = finding.reference;
    if (finding.line == 0 && disputed) finding.line = disputed->line;
    return finding;
  }

 private:
  std::optional<std::string> function_without_body() const {
    std::map<std::pair<Stage, std::string>, int> undefined;  // How many more are declared than are defined.
    for (const auto& shader : objects_) {
      for (const glsl::Function& function : shader->functions) {
        undefined[{shader->interface.stage, function.name}] += function.body ? -1 : 1;
      }
    }
    const auto found = std::ranges::find_if(undefined, [](const auto& entry) { return entry.second > 0; });
    return found == undefined.end() ? std::nullopt : std::optional(found->first.second);
  }

  Finding on_rejection(bool at_compile) const {
    for (const Diagnostic& warning : diagnostics_.all()) {
      if (!is_optional_diagnostic(*warning.rule)) continue;
      Finding finding = finding_by(Verdict::allowed, rule::shader_not_portable, warning.message);
      finding.line = line_of(warning);
      return finding;
    }
    for (const auto& shader : objects_) {
      const BuiltShader& built = program_.shaders[&shader - objects_.data()];
      const bool separable_link = program_.options.separable && !at_compile;
      if (const auto cause = optional_feature(built.source, shader->interface, offer_.profile(), separable_link)) {
        return finding_by(Verdict::allowed, rule::shader_not_portable, *cause);
      }
    }
    if (const std::optional<std::string> name = function_without_body(); name && !at_compile) {
      return finding_by(Verdict::allowed, rule::shader_not_portable,
                        fmt::format("a driver may look for '{}' although main() never reaches a call of it", *name));
    }
    if (blames_resources(program_.log)) {
      return finding_by(Verdict::allowed, rule::resources_decide_link, "its log says that this program does not");
    }
    return finding_by(Verdict::violation, at_compile ? rule::valid_shader_compiles : rule::valid_program_links);
  }

  /// Why the driver need not have found this error.
  std::optional<Finding> excuse_for(const Diagnostic& error) const {
    const std::string_view id = error.rule->id;
    if (is_one_of(id, capacity_rules))
      return finding_by(Verdict::inconclusive, rule::driver_offers_more, error.message);
    if (is_one_of(id, resource_rules)) return finding_by(Verdict::allowed, rule::resources_decide_link, error.message);
    if (const auto limit = offer_.wider_limit_behind(*error.rule, error.message)) {
      return finding_by(Verdict::inconclusive, rule::driver_offers_more, fmt::format("its {} is greater", *limit));
    }
    if (is_disputed_error(*error.rule, error.message, offer_.profile())) {
      return finding_by(Verdict::allowed, rule::shader_not_portable, error.message);
    }
    return std::nullopt;
  }

  Finding on_acceptance() const {
    // Later errors may follow from the first, so only that one convicts.
    const Diagnostic& error = *std::ranges::find(diagnostics_.all(), Severity::error, &Diagnostic::severity);
    std::optional<Finding> finding = excuse_for(error);
    if (!finding && !program_.linked) {
      finding = finding_by(Verdict::inconclusive, rule::call_not_judged,
                           "the shader is wrong, but is never linked, and a driver may wait until then to say so");
    }
    if (!finding) {
      finding = Finding{.verdict = Verdict::violation,
                        .reason = "the driver accepts what it must reject: " + error.message,
                        .rule = std::string(error.rule->id),
                        .basis = "specification"};
    }
    finding->line = line_of(error);
    return *finding;
  }

  int line_of(const Diagnostic& diagnostic) const {
    for (std::size_t i = 0; i < program_.shaders.size(); ++i) {
      const BuiltShader& shader = program_.shaders[i];
      if (diagnostic.position.file != fmt::format("shader {}", i)) continue;
      const bool counts = shader.has_own_lines && !holds_any(shader.source, "#line");
      return shader.line + (counts ? diagnostic.position.line - 1 : 0);
    }
    return 0;
  }

  const BuiltProgram& program_;
  const DriverOffer& offer_;
  std::vector<std::shared_ptr<const glsl::Shader>> objects_;
  Diagnostics diagnostics_;
};

}  // namespace

Finding qualified_by_offer(Finding finding, const BuiltProgram& program, const DriverOffer& offer) {
  for (const BuiltShader& shader : program.shaders) {
    if (finding.verdict != Verdict::violation) break;
    if (const std::optional<std::string> cause = use_of_wider_offer(shader.source, offer)) {
      const Finding doubt = finding_by(Verdict::inconclusive, rule::driver_offers_more, *cause);
      std::tie(finding.verdict, finding.rule, finding.reason) = std::tie(doubt.verdict, doubt.rule, doubt.reason);
    }
  }
  return finding;
}

std::optional<Finding> judge_build(const BuiltProgram& program, const DriverOffer& offer) {
  return BuildJudge(program, offer).judge();
}

}  // namespace refgl::conformance
