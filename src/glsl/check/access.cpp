// Reading and writing: l-values (GLSL 4.60 §5.8), memory qualifiers (§4.10) and the record of static use.
#include <algorithm>

#include "base/rules/glsl_expressions.hpp"
#include "glsl/check/declarations.hpp"
#include "glsl/check/expressions.hpp"

namespace refgl::glsl::check {
namespace {

bool is_selection(const Expression& expression) {
  return expression.kind == Expression::Kind::member || expression.kind == Expression::Kind::element ||
         expression.kind == Expression::Kind::swizzle;
}

void mark_usage(const Root& root, bool written) {
  if (!root.global) return;
  const auto mark = [&](Usage& usage) {
    usage.statically_used = true;
    usage.statically_written |= written;
  };
  mark(root.global->usage);
  if (root.member >= 0) return mark(root.global->member_usage[root.member]);
  std::for_each(root.global->member_usage.begin(), root.global->member_usage.end(), mark);
}

bool repeats_a_component(const Expression& target) {
  for (const Expression* part = &target; is_selection(*part); part = &part->operands[0]) {
    if (part->kind != Expression::Kind::swizzle) continue;
    unsigned seen = 0;
    for (int i = 0; i < part->type.rows(); ++i) {
      const unsigned component = 1U << part->swizzle[i];
      if ((seen & component) != 0) return true;
      seen |= component;
    }
  }
  return false;
}

/// The name that a chain of selections starts from, as the shader spells it; null if it starts from anything else.
const syntax::Expression* written_name(const syntax::Expression& source) {
  const syntax::Expression* part = &source;
  while (part->kind == syntax::Expression::Kind::member || part->kind == syntax::Expression::Kind::index) {
    part = &part->operands[0];
  }
  return part->kind == syntax::Expression::Kind::name ? part : nullptr;
}

/// Why the variable cannot be written; empty if it can.
std::string read_only_reason(Context& context, const Root& root) {
  if (!root.global) return root.local && !root.local->is_const ? "" : "const";
  const Storage storage = root.global->storage;
  if (storage == Storage::input || storage == Storage::uniform) return describe_storage(context, storage);
  return root.qualifiers().memory.read_only ? "readonly" : "";
}

/// §4.3.6: an invocation writes only its own vertex.
bool writes_own_vertex(Context& context, const Root& root) {
  if (!root.global || !root.global->per_vertex) return true;
  const Expression* index = root.first_index;
  return index && index->kind == Expression::Kind::global &&
         context.globals()[index->index].qualifiers.builtin == BuiltinVariable::invocation_id;
}

}  // namespace

const Qualifiers& Root::qualifiers() const {
  if (!global) return local->qualifiers;
  const Type& innermost = global->type.innermost();
  return member >= 0 && innermost.is_block() ? innermost.structure().members[member].qualifiers : global->qualifiers;
}

const std::string& Root::name() const {
  if (!global) return local->name;
  const Type& innermost = global->type.innermost();
  return member >= 0 && innermost.is_block() ? innermost.structure().members[member].name : global->name;
}

Root root_of(Context& context, const Expression& expression) {
  Root root;
  const Expression* part = &expression;
  for (; is_selection(*part); part = &part->operands[0]) {
    if (part->kind == Expression::Kind::member) root.member = part->index;
    root.first_index = part->kind == Expression::Kind::element ? &part->operands[1] : nullptr;
  }
  if (part->kind == Expression::Kind::global) root.global = &context.globals()[part->index];
  if (part->kind == Expression::Kind::local) root.local = &context.body.locals[part->index];
  return root;
}

void record_use(Context& context, const Expression& expression) { mark_usage(root_of(context, expression), false); }

bool check_read(Context& context, const Expression& expression) {
  const Root root = root_of(context, expression);
  mark_usage(root, false);
  if (root.global && root.global->storage == Storage::buffer && root.qualifiers().memory.write_only) {
    context.error(rule::writeonly_not_read, expression.location, root.name());
    return false;
  }
  return !expression.type.is_error();
}

bool check_write(Context& context, const Expression& expression, const syntax::Expression& source) {
  if (expression.type.is_error()) return false;
  const Root root = root_of(context, expression);
  mark_usage(root, true);
  const syntax::Expression* name = written_name(source);
  if (!name) {
    context.error(rule::target_is_lvalue, source.location);
  } else if (const std::string reason = read_only_reason(context, root); !reason.empty()) {
    context.error(rule::target_is_writable, name->location, name->text, reason);
  } else if (contains_opaque(expression.type)) {
    context.error(rule::target_is_writable, name->location, name->text, "opaque");
  } else if (repeats_a_component(expression)) {
    context.error(rule::target_components_distinct, source.location);
  } else if (!writes_own_vertex(context, root)) {
    context.error(rule::control_output_own_vertex, name->location, name->text);
  } else {
    return true;
  }
  return false;
}

bool check_whole_operand(Context& context, const Type& type, std::string_view operation, SourceLocation where) {
  if (type.is_numeric()) return true;
  if (contains_opaque(type) || type.innermost().is_block() || is_unsized(type)) {
    context.error(rule::operand_type, where, operation, type.name());
    return false;
  }
  // GLSL 1.10 treats a structure as a whole even if it holds an array; GLSL ES 1.00 does not.
  const bool has_array = context.version.es ? contains_array(type) : type.is_array();
  return !has_array || context.require(Feature::array_values, where);
}

}  // namespace refgl::glsl::check
