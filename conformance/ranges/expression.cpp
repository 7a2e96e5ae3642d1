#include "conformance/ranges/expression.hpp"

#include <map>
#include <set>

#include "base/float_mode.hpp"
#include "conformance/text_file.hpp"
#include "glsl/builtins/overloads.hpp"
#include "glsl/builtins/term.hpp"
#include "glsl/compiler.hpp"

namespace refgl::conformance {
namespace {

using glsl::Components;
using glsl::Expression;
using glsl::Statement;

constexpr std::int64_t most_components = 4096;

[[noreturn]] void refuse(SourceLocation where, std::string_view what) {
  const SourcePosition at = where.file ? where.file->position(where.offset) : SourcePosition{};
  throw InputError(fmt::format("{}:{}:{}: cannot evaluate {}", at.file, at.line, at.column, what));
}

Components slice(const Components& whole, const Type& type, std::int64_t first) {
  return {type, {whole.scalars.begin() + first, whole.scalars.begin() + first + type.component_count()}};
}

class Evaluator {
 public:
  explicit Evaluator(const glsl::Function& main) : main_(main) {}

  std::vector<RangedValue> run() {
    const std::vector<Statement>& statements = main_.body.value().children;
    if (statements.empty() || statements.back().kind != Statement::Kind::expression)
      throw InputError("the text does not end with an expression");
    for (const Statement& statement : std::span(statements).first(statements.size() - 1)) declare(statement);
    std::vector<RangedValue> values;
    if (const Components result = evaluate(statements.back().expressions[0]); !result.type.is_void())
      values.push_back(described("", result));
    for (const int local : written_) values.push_back(described(main_.locals[local].name, locals_[local]));
    return values;
  }

 private:
  void declare(const Statement& statement) {
    if (statement.kind != Statement::Kind::declare)
      refuse(statement.location, "a statement: only declarations may come before the expression");
    const Type& type = main_.locals[statement.index].type;
    if (type.component_count() > most_components)
      refuse(statement.location, "a variable of more than 4,096 components");
    const glsl::ScalarId always = builder_.constant(ScalarKind::boolean, scalar_true);
    const std::string reason = main_.locals[statement.index].name + " has no initializer";
    const glsl::ScalarId unset =
        builder_.freedom()->undefined_if(builder_.constant(ScalarKind::int32, 0), always, reason);
    locals_[statement.index] = {type, std::vector(type.component_count(), unset)};
    if (!statement.expressions.empty()) locals_[statement.index] = evaluate(statement.expressions[0]);
  }

  Components evaluate(const Expression& expression) {
    const std::vector<Expression>& operands = expression.operands;
    switch (expression.kind) {
      case Expression::Kind::constant: return operands.empty() ? literal(expression) : evaluate(operands[0]);
      case Expression::Kind::local: return locals_.at(expression.index);
      case Expression::Kind::member: return member(evaluate(operands[0]), expression.index);
      case Expression::Kind::element: return element(expression);
      case Expression::Kind::swizzle: {
        const Components vector = evaluate(operands[0]);
        Components value{expression.type, {}};
        for (int i = 0; i < expression.type.rows(); ++i) value.scalars.push_back(vector.scalars[expression.swizzle[i]]);
        return value;
      }
      case Expression::Kind::conditional: {
        const glsl::Term condition = scalar(operands[0]);
        return choose(condition, evaluate(operands[1]), evaluate(operands[2]));
      }
      case Expression::Kind::operation:
        if (expression.op == glsl::Operator::logical_and || expression.op == glsl::Operator::logical_or)
          return short_circuit(expression);
        return computation(expression);
      case Expression::Kind::construct: return computation(expression);
      case Expression::Kind::builtin_call: return call(expression);
      case Expression::Kind::global: refuse(expression.location, "a variable that only a running shader has");
      default: refuse(expression.location, "an assignment, a sequence or a call of a function that is not built in");
    }
  }

  glsl::Term scalar(const Expression& expression) { return terms_of(builder_, evaluate(expression)).at(0); }

  Components literal(const Expression& constant) {
    Components value{constant.type, {}};
    for (const Scalar bits : constant.value)
      value.scalars.push_back(builder_.constant(constant.type.scalar_kind(), bits));
    return value;
  }

  static Components member(const Components& whole, int index) {
    const std::vector<Member>& members = whole.type.structure().members;
    std::int64_t first = 0;
    for (int i = 0; i < index; ++i) first += members[i].type.component_count();
    return slice(whole, members[index].type, first);
  }

  Components choose(glsl::Term condition, const Components& yes, Components no) {
    const glsl::Terms chosen = terms_of(builder_, yes);
    for (std::size_t i = 0; i < chosen.size(); ++i)
      no.scalars[i] = select(condition, chosen[i], {builder_, chosen[i].kind(), no.scalars[i]}).id();
    return no;
  }

  Components element(const Expression& expression) {
    const Components whole = evaluate(expression.operands[0]);
    const glsl::Term index = scalar(expression.operands[1]).as(ScalarKind::uint32);
    const std::int64_t size = expression.type.component_count();
    const auto count = static_cast<int>(std::ssize(whole.scalars) / size);
    const glsl::Term outside = less_equal(index.like(count), index);
    Components value = slice(whole, expression.type, 0);
    for (int i = 1; i < count; ++i)
      value = choose(less_equal(index.like(i), index), slice(whole, expression.type, i * size), value);
    if (builder_[outside.id()].bits != 0) value.scalars.assign(size, index.like(0).id());
    for (glsl::ScalarId& id : value.scalars)
      id = builder_.freedom()->undefined_if(id, outside.id(), "the index is out of range");
    return value;
  }

  Components short_circuit(const Expression& expression) {
    const glsl::Term left = scalar(expression.operands[0]);
    const glsl::Term right = scalar(expression.operands[1]);
    const bool is_and = expression.op == glsl::Operator::logical_and;
    return glsl::components_of(expression.type,
                               {is_and ? select(left, right, left.like(0)) : select(left, left.like(1), right)});
  }

  Components computation(const Expression& expression) {
    std::vector<Components> operands;
    operands.reserve(expression.operands.size());
    for (const Expression& operand : expression.operands) operands.push_back(evaluate(operand));
    return expand_computation(builder_, expression, operands);
  }

  Components call(const Expression& expression) {
    const glsl::Overload& overload = overload_of(expression);
    if (overload.family != glsl::Family::pure)
      refuse(expression.location, fmt::format("{}, which only a running shader can", overload.name()));
    const std::span<const glsl::BuiltinParameter> parameters = overload.parameters();
    std::vector<Components> arguments;
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      arguments.push_back(parameters[i].direction == glsl::Direction::in ? evaluate(expression.operands[i])
                                                                         : Components{parameters[i].type.type(), {}});
    }
    Components result = expand_builtin(builder_, expression.function, expression.type, arguments);
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      const Expression& target = expression.operands[i];
      if (parameters[i].direction == glsl::Direction::in) continue;
      if (target.kind != Expression::Kind::local)
        refuse(target.location, "an out argument that is not a whole variable");
      locals_[target.index] = expand_constructor(builder_, target.type, {&arguments[i], 1});
      written_.insert(target.index);
    }
    return result;
  }

  RangedValue described(std::string name, const Components& value) const {
    RangedValue result{std::move(name), value.type, {}};
    describe_parts(value, "", result.components);
    return result;
  }

  void describe_parts(const Components& value, const std::string& selector, std::vector<RangedComponent>& parts) const {
    if (value.type.is_scalar())
      return parts.push_back({selector, value.type.scalar_kind(), builder_[value.scalars[0]]});
    if (value.type.is_structure()) {
      const std::vector<Member>& members = value.type.structure().members;
      for (int i = 0; i < std::ssize(members); ++i)
        describe_parts(member(value, i), selector + "." + members[i].name, parts);
      return;
    }
    const Type part = value.type.element();
    for (int i = 0; i < std::ssize(value.scalars) / part.component_count(); ++i) {
      const std::string step = value.type.is_vector() ? fmt::format(".{}", "xyzw"[i]) : fmt::format("[{}]", i);
      describe_parts(slice(value, part, i * part.component_count()), selector + step, parts);
    }
  }

  const glsl::Function& main_;
  RangeBuilder builder_;
  std::map<int, Components> locals_;
  std::set<int> written_;
};

}  // namespace

std::optional<std::vector<RangedValue>> evaluate_expression(const std::string& text, Diagnostics& diagnostics) {
  const DefaultFloatMode float_mode;
  // With `const` gone, each use of a variable shares one evaluation, and does not copy the tree that gave its value.
  const glsl::CompileOptions options{.macros = {{"const", ""}}, .keep_derivations = true};
  const std::string expression = text.substr(0, text.find_last_not_of("; \t\r\n") + 1);
  const glsl::SourceText strings[] = {{"start", "#version 460\nvoid main() {\n"},
                                      {"expression", expression + "\n;}\n"}};
  const auto shader = glsl::compile(Stage::vertex, strings, full_profile(Api::core, 46), diagnostics, options);
  if (!shader) return std::nullopt;
  if (shader->functions.size() > 1) throw InputError("the text has a '}' that closes nothing");
  return Evaluator(shader->functions.at(0)).run();
}

}  // namespace refgl::conformance
