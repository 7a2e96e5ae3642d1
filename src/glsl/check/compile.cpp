// glsl::compile: parses a shader and checks each of its declarations in turn.
#include <utility>

#include "base/float_mode.hpp"
#include "base/rules/glsl_qualifiers.hpp"
#include "base/rules/glsl_statements.hpp"
#include "glsl/array_sizing.hpp"
#include "glsl/check/declarations.hpp"
#include "glsl/compiler.hpp"
#include "glsl/join/call_graph.hpp"

namespace refgl::glsl {
namespace {

/// GLSL 4.60 §4.8.1.
void make_outputs_invariant(check::Context& context, SourceLocation pragma) {
  if (context.stage == Stage::fragment && context.version.es && context.version.number >= 300) {
    return context.error(rule::invariant_all_not_in_fragment, pragma);
  }
  context.layout().invariant_outputs = true;
}

}  // namespace

std::shared_ptr<const Shader> compile(Stage stage, std::span<const SourceText> strings, const Profile& profile,
                                      Diagnostics& diagnostics, const CompileOptions& options) {
  const DefaultFloatMode float_mode;
  const int earlier_errors = diagnostics.error_count();
  const syntax::Unit unit = syntax::parse(stage, strings, profile, diagnostics, options);

  check::Context context(stage, unit, profile, diagnostics);
  context.shader.interface = {.stage = stage, .version = unit.version};
  context.shader.sources = unit.sources;
  context.keep_derivations = options.keep_derivations;
  check::set_initial_precisions(context);
  if (unit.invariant_all) make_outputs_invariant(context, *unit.invariant_all);
  std::vector<Statement> no_statements;
  for (const syntax::Declaration& declaration : unit.declarations)
    check::check_declaration(context, declaration, no_statements);
  if (stage == Stage::fragment) check::check_fragment_outputs(context);
  // A stage of GLSL ES is one object, so its recursion need not wait for the link.
  if (unit.version.es && diagnostics.error_count() == earlier_errors)
    reject_recursion(context.shader, rule::function_not_recursive, diagnostics);

  if (diagnostics.error_count() > earlier_errors) return nullptr;
  if (context.sized_late) refresh_types(context.shader);
  return std::make_shared<const Shader>(std::move(context.shader));
}

}  // namespace refgl::glsl
