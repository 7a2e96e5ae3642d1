#include "glsl/preprocess/arithmetic.hpp"

#include <array>
#include <boost/spirit/home/x3.hpp>
#include <string>
#include <utility>

#include "base/rules/preprocessor.hpp"
#include "glsl/preprocess/macros.hpp"

namespace refgl::glsl {
namespace {

namespace x3 = boost::spirit::x3;

constexpr int max_parentheses = 256;

/// A fault travels with a value, so that && and || can drop that of an operand which they do not evaluate.
struct Integer {
  std::uint64_t bits = 0;
  bool is_unsigned = false;
  const Rule* fault = nullptr;
  std::string_view name;

  std::int64_t value() const { return static_cast<std::int64_t>(bits); }
};

Integer truth(bool condition) { return {condition ? 1U : 0U}; }

int binding_strength(std::string_view op) {
  constexpr std::array<std::pair<std::string_view, int>, 18> table = {{{"||", 1},
                                                                       {"&&", 2},
                                                                       {"|", 3},
                                                                       {"^", 4},
                                                                       {"&", 5},
                                                                       {"==", 6},
                                                                       {"!=", 6},
                                                                       {"<", 7},
                                                                       {">", 7},
                                                                       {"<=", 7},
                                                                       {">=", 7},
                                                                       {"<<", 8},
                                                                       {">>", 8},
                                                                       {"+", 9},
                                                                       {"-", 9},
                                                                       {"*", 10},
                                                                       {"/", 10},
                                                                       {"%", 10}}};
  for (const auto& [spelling, strength] : table) {
    if (spelling == op) return strength;
  }
  return 0;
}

Integer shifted(bool left, const Integer& a, std::uint64_t count) {
  const bool negative = !a.is_unsigned && a.value() < 0;
  if (count >= 64) return {!left && negative ? ~std::uint64_t{0} : 0, a.is_unsigned};
  return {left ? a.bits << count : negative ? ~(~a.bits >> count) : a.bits >> count, a.is_unsigned};
}

Integer divided(bool remainder, const Integer& a, const Integer& b) {
  if (b.bits == 0) return {.fault = &rule::directive_division_by_zero};
  if (a.is_unsigned || b.is_unsigned) return {remainder ? a.bits % b.bits : a.bits / b.bits, true};
  if (b.value() == -1) return {remainder ? 0 : 0 - a.bits};
  return {static_cast<std::uint64_t>(remainder ? a.value() % b.value() : a.value() / b.value())};
}

Integer combined(std::string_view op, const Integer& a, const Integer& b) {
  if (a.fault) return a;
  if (op == "&&" && a.bits == 0) return truth(false);
  if (op == "||" && a.bits != 0) return truth(true);
  if (b.fault) return b;
  const bool is_unsigned = a.is_unsigned || b.is_unsigned;
  const bool less = is_unsigned ? a.bits < b.bits : a.value() < b.value();
  if (op == "&&" || op == "||") return truth(b.bits != 0);
  if (op == "==" || op == "!=") return truth((a.bits == b.bits) == (op == "=="));
  if (op == "<" || op == ">=") return truth(less == (op == "<"));
  if (op == "<=" || op == ">") return truth((less || a.bits == b.bits) == (op == "<="));
  if (op == "<<" || op == ">>") return shifted(op == "<<", a, b.bits);
  if (op == "/" || op == "%") return divided(op == "%", a, b);
  if (op == "+") return {a.bits + b.bits, is_unsigned};
  if (op == "-") return {a.bits - b.bits, is_unsigned};
  if (op == "*") return {a.bits * b.bits, is_unsigned};
  if (op == "&") return {a.bits & b.bits, is_unsigned};
  return {op == "|" ? a.bits | b.bits : a.bits ^ b.bits, is_unsigned};
}

/// Evaluates as the grammar below reads, by operator precedence.
struct Calculator {
  UndefinedName undefined;
  std::vector<Integer> values;
  std::vector<std::string_view> operators;  ///< "(" starts an expression.

  void reduce(int least_strength) {
    for (; binding_strength(operators.back()) >= least_strength; operators.pop_back()) {
      const Integer right = values.back();
      values.pop_back();
      values.back() = combined(operators.back(), values.back(), right);
    }
  }

  void apply_prefixes(std::string_view prefixes) {
    Integer& operand = values.back();
    for (auto op = prefixes.rbegin(); op != prefixes.rend() && !operand.fault; ++op) {
      if (*op == '-') operand.bits = 0 - operand.bits;
      if (*op == '~') operand.bits = ~operand.bits;
      if (*op == '!') operand = truth(operand.bits == 0);
    }
  }
};

template <typename Context>
Calculator& calculator(const Context& context) {
  return x3::get<Calculator>(context);
}

template <typename Context>
std::string_view matched(const Context& context) {
  return {x3::_attr(context).begin(), x3::_attr(context).end()};
}

const auto on_digits = [](auto& context) {
  const std::uint64_t bits = x3::_attr(context);
  calculator(context).values.push_back({bits, bits >> 63 != 0});
};
const auto on_unsigned = [](auto& context) { calculator(context).values.back().is_unsigned = true; };
const auto on_name = [](auto& context) {
  const bool wrong = calculator(context).undefined == UndefinedName::is_error;
  calculator(context).values.push_back(
      {.fault = wrong ? &rule::directive_undefined_name : nullptr, .name = matched(context)});
};
const auto on_open = [](auto& context) { calculator(context).operators.emplace_back("("); };
const auto on_close = [](auto& context) {
  calculator(context).reduce(1);
  calculator(context).operators.pop_back();
};
const auto on_prefixes = [](auto& context) { calculator(context).operators.push_back(matched(context)); };
const auto on_operand = [](auto& context) {
  calculator(context).apply_prefixes(calculator(context).operators.back());
  calculator(context).operators.pop_back();
};
const auto on_infix = [](auto& context) {
  const int strength = binding_strength(matched(context));
  x3::_pass(context) = strength > 0;
  if (strength == 0) return;
  calculator(context).reduce(strength);
  calculator(context).operators.push_back(matched(context));
};

// The text has one space after every token.
const x3::rule<class ExpressionRule> expression = "expression";
const auto digits =
    (x3::lit("0x") | "0X") >> x3::uint_parser<std::uint64_t, 16>()[on_digits] |
    &x3::lit('0') >> x3::uint_parser<std::uint64_t, 8>()[on_digits] | x3::uint_parser<std::uint64_t, 10>()[on_digits];
const auto integer = digits >> -x3::char_("uU")[on_unsigned];
const auto macro_name = x3::raw[x3::char_("a-zA-Z_") >> *x3::char_("a-zA-Z_0-9")][on_name];
const auto operand = x3::raw[*(x3::char_("-+~!") >> ' ')][on_prefixes] >
                     (integer | macro_name | ("( " > expression > ')')) > x3::lit(' ')[on_operand];
const auto infix = x3::raw[+x3::char_("-+*/%<>=!&|^")][on_infix] >> ' ';
const auto expression_def = x3::eps[on_open] >> x3::omit[operand % infix] >> x3::eps[on_close];
BOOST_SPIRIT_DEFINE(expression)

bool calculate(std::string_view text, std::size_t most, Calculator& state) {
  const char* next = text.data();
  const char* const end = next + text.size();
  try {
    do {
      if (!x3::parse(next, end, x3::with<Calculator>(state)[expression])) return false;
    } while (next != end && state.values.size() < most);
  } catch (const x3::expectation_failure<const char*>&) {
    return false;
  }
  return next == end;
}

}  // namespace

std::optional<std::vector<std::int64_t>> evaluate_directive(std::span<const Token> tokens, std::size_t most,
                                                            UndefinedName undefined, SourceLocation directive,
                                                            Diagnostics& diagnostics) {
  std::string text;
  int depth = 0;
  bool is_ascii = true;
  for (const Token& token : tokens) {
    if (token.kind == Token::Kind::error) return std::nullopt;
    is_ascii = is_ascii && token.kind != Token::Kind::other;
    depth += token.is('(') - token.is(')');
    if (depth > max_parentheses) throw SourceTooComplex{token.location, max_parentheses, "nested brackets"};
    text.append(token.text) += ' ';
  }
  Calculator state{undefined};
  if (!is_ascii || !calculate(text, most, state)) {
    diagnostics.error(rule::directive_expression, tokens.empty() ? directive : tokens.front().location, spell(tokens));
    return std::nullopt;
  }
  std::vector<std::int64_t> values;
  for (const Integer& result : state.values) {
    if (result.fault) {
      diagnostics.error(*result.fault, directive, result.name);
      return std::nullopt;
    }
    values.push_back(result.value());
  }
  return values;
}

}  // namespace refgl::glsl
