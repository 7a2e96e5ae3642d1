#include "glsl/join/call_graph.hpp"

#include <algorithm>
#include <optional>
#include <vector>

#include "base/rules/join.hpp"
#include "glsl/join/merge.hpp"
#include "glsl/join/walk.hpp"
#include "layout/leaves.hpp"

namespace refgl::glsl {
namespace {

struct Call {
  int callee;
  SourceLocation location;
};

/// Of a longer array, every element counts as active. No limit allows so many samplers, images or blocks.
constexpr std::int64_t max_tracked_elements = 4096;

/// A use of a global variable: of one member, or with -1 of all, in a run of its flattened elements.
struct GlobalUse {
  int variable;
  int member;
  std::int64_t first = 0, count = 0;
};

/// The use, if the expression is a global, or what constant indices choose from a global array.
std::optional<GlobalUse> constant_part(const Expression& expression) {
  const std::int64_t count = layout::element_count(expression.type);
  if (expression.kind == Expression::Kind::global) return GlobalUse{expression.index, -1, 0, count};
  if (expression.kind != Expression::Kind::element || !expression.operands[0].type.is_array() ||
      expression.operands[1].kind != Expression::Kind::constant) {
    return std::nullopt;
  }
  std::optional<GlobalUse> use = constant_part(expression.operands[0]);
  if (!use || use->count > max_tracked_elements) return std::nullopt;
  use->first += static_cast<std::int64_t>(expression.operands[1].value[0]) * count;
  use->count = count;
  return use;
}

/// What one function's body, or the global initializers, refer to.
struct References {
  std::vector<Call> calls;
  std::vector<GlobalUse> globals;

  /// `member` is what the expressions around this one select from it.
  void collect(const Expression& expression, const Shader& stage, int member = -1) {
    using Kind = Expression::Kind;
    if (const std::optional<GlobalUse> use = constant_part(expression)) {
      return globals.push_back({use->variable, member, use->first, use->count});
    }
    if (expression.kind == Kind::call) calls.push_back({expression.index, expression.location});
    if (expression.kind == Kind::subroutine_call) add_subroutines(expression, stage);
    int selected = expression.kind == Kind::member ? expression.index : expression.kind == Kind::element ? member : -1;
    for (const Expression& operand : expression.operands) {
      collect(operand, stage, selected);
      selected = -1;
    }
  }

  void add_subroutines(const Expression& call, const Shader& stage) {
    const std::string& type = call.operands.front().type.structure().name;
    for (std::size_t i = 0; i < stage.functions.size(); ++i) {
      if (stage.functions[i].subroutine < 0) continue;
      const std::vector<std::string>& types = stage.interface.subroutines[stage.functions[i].subroutine].types;
      if (std::find(types.begin(), types.end(), type) != types.end())
        calls.push_back({static_cast<int>(i), call.location});
    }
  }
};

/// Reports the first cycle. The search keeps its own stack, since a chain of calls may be of any length.
void reject_recursion(const Shader& stage, std::span<const References> references, const Rule& rule,
                      Diagnostics& diagnostics) {
  enum class Mark : std::uint8_t { unseen, on_path, done };
  struct Step {
    int function;
    std::size_t next_call = 0;
  };
  std::vector<Mark> marks(stage.functions.size());
  std::vector<Step> path;
  for (std::size_t root = 0; root < marks.size(); ++root) {
    if (marks[root] == Mark::unseen) path.push_back({static_cast<int>(root)});
    while (!path.empty()) {
      Step& step = path.back();
      const std::vector<Call>& calls = references[step.function].calls;
      marks[step.function] = step.next_call < calls.size() ? Mark::on_path : Mark::done;
      if (step.next_call == calls.size()) {
        path.pop_back();
        continue;
      }
      const Call& call = calls[step.next_call++];
      if (marks[call.callee] == Mark::unseen) path.push_back({call.callee});
      if (marks[call.callee] != Mark::on_path) continue;
      std::string cycle;
      for (const Step& caller : path) {
        if (caller.function == call.callee || !cycle.empty())
          cycle += stage.functions[caller.function].name + " calls ";
      }
      return diagnostics.error(rule, call.location, cycle + stage.functions[call.callee].name);
    }
  }
}

void mark_active(Variable& variable, const GlobalUse& use) {
  const std::int64_t elements = layout::element_count(variable.type);
  const bool is_resource = variable.storage == Storage::uniform || variable.storage == Storage::buffer;
  if (is_resource && variable.type.length() != Type::unsized && elements <= max_tracked_elements) {
    variable.active_elements.resize(elements);
    for (std::int64_t i = use.first; i < std::min(use.first + use.count, elements); ++i)
      variable.active_elements[i] = true;
  }
  variable.usage.active = true;
  for (std::size_t i = 0; i < variable.member_usage.size(); ++i) {
    if (use.member < 0 || use.member == static_cast<int>(i)) variable.member_usage[i].active = true;
  }
}

std::vector<References> references_of_functions(const Shader& stage) {
  std::vector<References> references(stage.functions.size());
  for (std::size_t i = 0; i < stage.functions.size(); ++i) {
    const std::optional<Statement>& body = stage.functions[i].body;
    if (body) for_each_root(*body, [&](const Expression& root) { references[i].collect(root, stage); });
  }
  return references;
}

}  // namespace

void reject_recursion(const Shader& object, const Rule& rule, Diagnostics& diagnostics) {
  reject_recursion(object, references_of_functions(object), rule, diagnostics);
}

void follow_calls(Shader& stage, Diagnostics& diagnostics) {
  const std::vector<References> references = references_of_functions(stage);
  References entry;
  entry.calls.push_back({stage.main, {}});
  for (const Expression& assignment : stage.global_initializers) entry.collect(assignment, stage);
  for (std::size_t i = 0; i < stage.functions.size(); ++i) {
    const Function& function = stage.functions[i];
    if (function.body && function.subroutine >= 0) entry.calls.push_back({static_cast<int>(i), function.location});
  }
  reject_recursion(stage, references, rule::stage_no_recursion, diagnostics);

  std::vector<bool> reached(stage.functions.size());
  for (std::vector<const References*> waiting = {&entry}; !waiting.empty();) {
    const References& current = *waiting.back();
    waiting.pop_back();
    for (const GlobalUse& use : current.globals) mark_active(stage.interface.variables[use.variable], use);
    for (const Call& call : current.calls) {
      if (reached[call.callee]) continue;
      reached[call.callee] = true;
      waiting.push_back(&references[call.callee]);
      if (const Function& callee = stage.functions[call.callee]; !callee.body) {
        diagnostics.error(rule::stage_function_defined, call.location, signature_text(callee),
                          to_string(stage.interface.stage));
      }
    }
  }
}

}  // namespace refgl::glsl
