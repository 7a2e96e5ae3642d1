#include "conformance/calls/script.hpp"

#include <fmt/core.h>

#include <boost/spirit/home/x3.hpp>
#include <utility>

#include "conformance/calls/functions.hpp"

namespace refgl::conformance::calls {
namespace {

namespace x3 = boost::spirit::x3;
using Iterator = const char*;

constexpr int max_nesting = 32;
constexpr std::string_view long_quote = R"(""")";

template <typename Context>
std::string matched(const Context& context) {
  return {x3::_attr(context).begin(), x3::_attr(context).end()};
}

template <auto kind>
struct SetKind {
  template <typename Context>
  void operator()(Context& context) const {
    x3::_val(context).kind = kind;
  }
};
template <auto kind>
const auto is = x3::eps[SetKind<kind>()];
const auto add_text = [](auto& context) { x3::_val(context).text += matched(context); };
const auto add_escape = [](auto& context) {
  const char c = x3::_attr(context);
  x3::_val(context).text += c == 'n' ? '\n' : c == 't' ? '\t' : c;
};
const auto name_after_type = [](auto& context) {
  x3::_val(context).type = std::exchange(x3::_val(context).text, matched(context));
};
const auto add_operand = [](auto& context) { x3::_val(context).operands.push_back(std::move(x3::_attr(context))); };
const auto become = [](auto& context) { x3::_val(context) = std::move(x3::_attr(context)); };
const auto unwrap_lone = [](auto& context) {
  Term& chain = x3::_val(context);
  chain.kind = Term::Kind::chain;
  if (chain.operands.size() == 1) chain = Term(std::move(chain.operands.front()));
};
const auto add_word = [](auto& context) { x3::_val(context).words.push_back(matched(context)); };
const auto add_term = [](auto& context) { x3::_val(context).terms.push_back(std::move(x3::_attr(context))); };

const x3::rule<class ValueRule, Term> value = "a value";
const x3::rule<class OperandRule, Term> operand = "a value";
const x3::rule<class StatementRule, Statement> statement = "a call, an assignment, `expect` or `context`";

const auto word_character = x3::char_("a-zA-Z_0-9");
const auto name = x3::raw[x3::lexeme[x3::char_("a-zA-Z_") >> *word_character]];
const auto word = x3::raw[x3::lexeme[+x3::char_("-a-zA-Z_0-9.")]];
const auto comparison = x3::raw[x3::lit("==") | "!=" | "<=" | ">=" | "<" | ">"];
const auto line_end = x3::rule<class EndRule>("the end of the line") = -x3::lit(';') >> x3::eoi;
const auto blank = x3::char_(" \t") | ((x3::lit('#') | "//") >> *x3::char_);

/// Fails the statement, with these words for what was expected.
auto missing(const char* what) { return x3::expect[x3::rule<class MissingRule>(what) = x3::eps(false)]; }

auto keyword(const char* text) { return x3::lexeme[x3::lit(text) >> !word_character]; }

const auto number = x3::raw[x3::lexeme[-x3::char_("-+") >> x3::char_("0-9.") >>
                                       *((x3::char_("eE") >> x3::char_("-+")) | word_character | '.')]][add_text];
const auto long_string = x3::lexeme[R"(""")" > -x3::lit('\n') > x3::raw[*(x3::char_ - R"(""")")][add_text] > R"(""")"];
const auto short_string =
    x3::lexeme['"' > *(('\\' >> x3::char_[add_escape]) | x3::raw[+(x3::char_ - x3::char_("\"\\"))][add_text]) > '"'];
const auto item = x3::omit[value[add_operand]] | missing("a value");
const auto operands = -(x3::omit[value[add_operand]] >> *(',' >> item));
const auto term = x3::omit[value[add_term]] | missing("a value");
const auto subscript = '[' > item > ']';

const auto operand_def =
    (number >> is<Term::Kind::number>) | ((long_string | short_string) >> is<Term::Kind::string>) |
    ((('[' > operands > ']') | ('{' > operands > '}')) >> is<Term::Kind::list>) |
    (('&' > (name[add_text] | missing("a name")) > -name[name_after_type] > -subscript) >> is<Term::Kind::output>) |
    ('(' > (value[become] | missing("a value")) > ')') |
    (name[add_text] >> -((('(' > operands > ')') >> is<Term::Kind::call>) | (subscript >> is<Term::Kind::element>)));
const auto value_def =
    operand[add_operand] >>
    *(x3::raw[x3::char_("-+*|")][add_text] > (operand[add_operand] | missing("a value"))) >> x3::eps[unwrap_lone];
const auto statement_def =
    (keyword("context") >> *word[add_word] >> is<Statement::Kind::context>) |
    (keyword("expect") >> keyword("error") >> +word[add_word] >> is<Statement::Kind::expect_error>) |
    ((keyword("expect") > term > (comparison[add_word] | missing("==, !=, <, <=, > or >=")) > term) >>
     is<Statement::Kind::expect>) |
    (((&(name >> '=') >> name[add_word] >> '=') > term) >> is<Statement::Kind::evaluate>) |
    (value[add_term] >> is<Statement::Kind::evaluate>) | x3::eoi;
BOOST_SPIRIT_DEFINE(value, operand, statement)

struct Outline {
  int deepest = 0;
  bool inside_long_string = false;
};

/// What can be told of a statement from its quotes and brackets.
Outline outline(std::string_view text) {
  Outline result;
  int depth = 0;
  for (std::size_t i = 0; i < text.size() && text[i] != '#' && text.substr(i, 2) != "//"; ++i) {
    if (text.substr(i, 3) == long_quote) {
      i = text.find(long_quote, i + 3);
      if (i == std::string_view::npos) return {result.deepest, true};
      i += 2;
    } else if (text[i] == '"') {
      for (++i; i < text.size() && text[i] != '"'; ++i) i += text[i] == '\\';
    } else {
      depth +=
          (text[i] == '(' || text[i] == '[' || text[i] == '{') - (text[i] == ')' || text[i] == ']' || text[i] == '}');
      result.deepest = std::max(result.deepest, depth);
    }
  }
  return result;
}

}  // namespace

bool is_unfinished(std::string_view text) { return outline(text).inside_long_string; }

Statement parse_statement(std::string_view text) {
  const Outline shape = outline(text);
  if (shape.inside_long_string) throw InputError(R"(this """ string is never closed)");
  if (shape.deepest > max_nesting) throw InputError(fmt::format("brackets nest at most {} deep", max_nesting));
  Statement result;
  Iterator next = text.data();
  const Iterator end = next + text.size();
  try {
    x3::phrase_parse(next, end, x3::expect[statement], blank, result);
    x3::phrase_parse(next, end, x3::expect[line_end], blank);
  } catch (const x3::expectation_failure<Iterator>& failure) {
    const std::string_view rest(failure.where(), end);
    const std::string_view found = rest.substr(std::min(rest.find_first_not_of(" \t"), rest.size()), 24);
    throw InputError(fmt::format("expected {} {}", failure.which(),
                                 found.empty() ? "at the end of the line" : fmt::format("before '{}'", found)));
  }
  for (const Term& term : result.terms) check_calls(term);
  result.text = text;
  return result;
}

std::vector<Statement> parse_script(const TextFile& file) {
  constexpr int max_errors = 20;
  std::vector<Statement> statements;
  std::string errors;
  int error_count = 0;
  int line = 1;
  for (std::string_view rest = file.text; !rest.empty() && error_count < max_errors;) {
    std::size_t end = rest.find('\n');
    while (end != std::string_view::npos && is_unfinished(rest.substr(0, end))) {
      end = rest.find('\n', rest.find(long_quote, end));
    }
    const std::string_view text = rest.substr(0, end);
    rest.remove_prefix(std::min(text.size() + 1, rest.size()));
    try {
      statements.push_back(parse_statement(text));
      statements.back().line = line;
    } catch (const InputError& error) {
      errors += fmt::format("{}{}:{}: {}", error_count++ == 0 ? "" : "\n", file.name, line, error.what());
    }
    line += 1 + static_cast<int>(std::ranges::count(text, '\n'));
  }
  if (error_count > 0) throw InputError(errors);
  return statements;
}

}  // namespace refgl::conformance::calls
