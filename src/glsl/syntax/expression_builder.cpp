#include <algorithm>
#include <utility>

#include "base/rules/syntax.hpp"
#include "glsl/syntax/builder.hpp"

namespace refgl::glsl::syntax {
namespace {

using Kind = Expression::Kind;

/// GLSL 4.60 §5.1. Assignments and `?:` are the weakest, and alone group from the right.
constexpr int right_to_left = 1;

int binding_strength(const Lexeme& infix) {
  if (infix.assigns) return right_to_left;
  switch (infix.op) {
    case Operator::logical_or: return 2;
    case Operator::logical_xor: return 3;
    case Operator::logical_and: return 4;
    case Operator::bit_or: return 5;
    case Operator::bit_xor: return 6;
    case Operator::bit_and: return 7;
    case Operator::equal:
    case Operator::not_equal: return 8;
    case Operator::less:
    case Operator::greater:
    case Operator::less_equal:
    case Operator::greater_equal: return 9;
    case Operator::shift_left:
    case Operator::shift_right: return 10;
    case Operator::add:
    case Operator::subtract: return 11;
    case Operator::multiply:
    case Operator::divide:
    case Operator::remainder: return 12;
    default: return right_to_left;
  }
}

}  // namespace

void ExpressionBuilder::adopt(Subtree& parent, Subtree&& child) {
  parent.height = std::max(parent.height, child.height + 1);
  if (parent.height > max_tree_depth) throw TooDeep{parent.root.location};
  parent.root.operands.push_back(std::move(child.root));
}

Expression ExpressionBuilder::fitted(Subtree&& tree, int depth) {
  if (depth + tree.height > max_tree_depth) throw TooDeep{tree.root.location};
  return std::move(tree.root);
}

ExpressionBuilder::Subtree ExpressionBuilder::node(Kind kind, const antlr4::Token* token) const {
  return {{.kind = kind, .op = lexeme(token).op, .location = lexeme(token).location}};
}

std::span<const Lexeme> ExpressionBuilder::tainted_text(const antlr4::Token* first, const antlr4::Token* last) const {
  if (!has_errors_) return {};
  const std::span<const Lexeme> text(&lexeme(first), &lexeme(last) + 1);
  return std::any_of(text.begin(), text.end(), [](const Lexeme& part) { return part.is_tainted; }) ? text
                                                                                                   : text.first(0);
}

Expression ExpressionBuilder::expression(const GlslParser::ExpressionContext& context, int depth) {
  return fitted(is_tainted(context) ? node(Kind::error, context.start) : build(context), depth);
}

Expression ExpressionBuilder::assignment(const GlslParser::AssignmentContext& context, int depth) {
  return fitted(is_tainted(context) ? node(Kind::error, context.start) : build(context), depth);
}

Expression ExpressionBuilder::initializer(const GlslParser::InitializerContext& context, int depth) {
  return fitted(is_tainted(context) ? node(Kind::error, context.start) : build(context), depth);
}

std::vector<Expression> ExpressionBuilder::array_sizes(std::span<GlslParser::ArraySizeContext* const> contexts,
                                                       int depth) {
  // Each dimension becomes a level of a type.
  if (contexts.size() > max_nesting) throw TooDeep{lexeme(contexts.front()->start).location};
  std::vector<Expression> sizes;
  for (const GlslParser::ArraySizeContext* context : contexts) {
    sizes.push_back(context->size ? assignment(*context->size, depth) : node(Kind::unsized, context->start).root);
  }
  return sizes;
}

ExpressionBuilder::Subtree ExpressionBuilder::build(const GlslParser::InitializerContext& context) {
  if (context.value) return build(*context.value);
  Subtree list = node(Kind::initializer_list, context.start);
  for (const GlslParser::InitializerContext* element : context.elements) adopt(list, build(*element));
  return list;
}

ExpressionBuilder::Subtree ExpressionBuilder::build(const GlslParser::ExpressionContext& context) {
  if (context.others.empty()) return build(*context.first);
  Subtree sequence = node(Kind::sequence, context.start);
  adopt(sequence, build(*context.first));
  for (const GlslParser::AssignmentContext* other : context.others) adopt(sequence, build(*other));
  return sequence;
}

ExpressionBuilder::Subtree ExpressionBuilder::build(const GlslParser::AssignmentContext& context) {
  Subtree last = build(*context.first);
  if (context.operators.empty()) return last;

  // Operators that have all their operands but the last, each binding more strongly than the one before.
  std::vector<std::pair<int, Subtree>> open;
  open.reserve(std::min<std::size_t>(context.operators.size(), 4));
  const auto close_down_to = [&](int strength) {
    for (; !open.empty() && open.back().first >= strength; open.pop_back()) {
      adopt(open.back().second, std::move(last));
      last = std::move(open.back().second);
    }
  };
  std::size_t conditionals = 0;
  for (std::size_t i = 0; i < context.operators.size(); ++i) {
    const Lexeme& infix = lexeme(context.operators[i]);
    const int strength = binding_strength(infix);
    close_down_to(std::max(strength, right_to_left + 1));
    const bool chooses = infix.terminal == Terminal::QUESTION;
    const Kind kind = chooses ? Kind::conditional : infix.assigns ? Kind::assign : Kind::binary;
    Subtree& operation = open.emplace_back(strength, node(kind, context.operators[i])).second;
    operation.root.operands.reserve(chooses ? 3 : 2);
    adopt(operation, std::move(last));
    if (chooses) adopt(operation, build(*context.chosen[conditionals++]));
    last = build(*context.others[i]);
  }
  close_down_to(right_to_left);
  return last;
}

ExpressionBuilder::Subtree ExpressionBuilder::build(const GlslParser::OperandContext& context) {
  std::span<GlslParser::SuffixContext* const> suffixes = context.suffixes;
  Subtree operand = primary(context, suffixes);
  while (!suffixes.empty()) apply_suffix(operand, suffixes);
  for (auto prefix = context.prefixes.rbegin(); prefix != context.prefixes.rend(); ++prefix) {
    const Lexeme& sign = lexeme(*prefix);
    Subtree outer = node(sign.terminal == Terminal::STEP ? Kind::prefix : Kind::unary, *prefix);
    if (sign.terminal == Terminal::SIGN) outer.root.op = sign.op == Operator::add ? Operator::none : Operator::negate;
    adopt(outer, std::move(operand));
    operand = std::move(outer);
  }
  return operand;
}

/// Takes the suffixes that make a name a call.
ExpressionBuilder::Subtree ExpressionBuilder::primary(const GlslParser::OperandContext& context,
                                                      std::span<GlslParser::SuffixContext* const>& suffixes) {
  if (context.inner) {
    Subtree inner = build(*context.inner);
    inner.root.parenthesized = true;
    return inner;
  }
  const Lexeme& word = lexeme(context.primary);
  Subtree result = node(word.terminal == Terminal::LITERAL ? Kind::literal : Kind::name, context.primary);
  if (word.terminal == Terminal::LITERAL) {
    result.root.scalar_kind = word.literal.kind;
    result.root.value = word.literal.bits;
    return result;
  }
  result.root.text = word.text;
  const auto opens_with = [&](std::size_t i, Terminal terminal) {
    return i < suffixes.size() && lexeme(suffixes[i]->start).terminal == terminal;
  };
  std::size_t dimensions = 0;
  while (opens_with(dimensions, Terminal::LEFT_BRACKET)) ++dimensions;
  if (!opens_with(dimensions, Terminal::LEFT_PAREN)) return result;
  if (dimensions > max_nesting) throw TooDeep{word.location};

  result.root.kind = Kind::call;
  result.root.dimensions = static_cast<int>(dimensions);
  if (word.terminal == Terminal::CONSTRUCTOR) result.root.type = type_named(word.text);
  for (const GlslParser::SuffixContext* size : suffixes.first(dimensions)) {
    adopt(result, size->index ? build(*size->index) : node(Kind::unsized, size->start));
  }
  add_arguments(result, *suffixes[dimensions]);
  suffixes = suffixes.subspan(dimensions + 1);
  return result;
}

void ExpressionBuilder::add_arguments(Subtree& call, const GlslParser::SuffixContext& list) {
  if (list.nothing && lexeme(list.nothing).text != "void") {
    diagnostics_.error(rule::syntax_mistaken, lexeme(list.nothing).location, "an expression",
                       lexeme(list.nothing).text);
    call = node(Kind::error, list.start);
  }
  call.root.operands.reserve(call.root.operands.size() + list.arguments.size());
  for (const GlslParser::AssignmentContext* argument : list.arguments) adopt(call, build(*argument));
}

void ExpressionBuilder::apply_suffix(Subtree& operand, std::span<GlslParser::SuffixContext* const>& suffixes) {
  const GlslParser::SuffixContext& suffix = *suffixes.front();
  const Lexeme& opening = lexeme(suffix.start);
  suffixes = suffixes.subspan(1);
  if (opening.terminal == Terminal::LEFT_PAREN || (opening.terminal == Terminal::LEFT_BRACKET && !suffix.index)) {
    if (opening.terminal == Terminal::LEFT_PAREN) {
      diagnostics_.error(rule::syntax_not_callable, opening.location);
    } else {
      diagnostics_.error(rule::syntax_missing, lexeme(suffix.stop).location, "an index", "after", "[");
    }
    operand = node(Kind::error, suffix.start);
    suffixes = {};
    return;
  }
  Subtree outer =
      suffix.field ? node(Kind::member, suffix.field) : node(suffix.index ? Kind::index : Kind::postfix, suffix.start);
  adopt(outer, std::move(operand));
  if (suffix.index) adopt(outer, build(*suffix.index));
  if (suffix.field) outer.root.text = lexeme(suffix.field).text;
  if (suffix.field && !suffixes.empty() && lexeme(suffixes.front()->start).terminal == Terminal::LEFT_PAREN) {
    outer.root.kind = Kind::method;
    add_arguments(outer, *suffixes.front());
    suffixes = suffixes.subspan(1);
  }
  operand = std::move(outer);
}

}  // namespace refgl::glsl::syntax
