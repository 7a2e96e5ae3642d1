#include <algorithm>
#include <array>
#include <utility>

#include "base/rules/syntax.hpp"
#include "glsl/syntax/builder.hpp"

namespace refgl::glsl::syntax {
namespace {

using Grammar = GlslParser;

/// In the order of Qualifier::Kind.
constexpr std::array<std::string_view, 27> qualifier_words = {
    "const",    "in",     "out",      "inout",    "attribute", "varying",       "uniform",   "buffer",  "shared",
    "centroid", "sample", "patch",    "smooth",   "flat",      "noperspective", "invariant", "precise", "lowp",
    "mediump",  "highp",  "coherent", "volatile", "restrict",  "readonly",      "writeonly", "layout",  "subroutine"};
static_assert(qualifier_words[static_cast<std::size_t>(Qualifier::Kind::subroutine)] == "subroutine");

class DeclarationBuilder {
 public:
  DeclarationBuilder(ExpressionBuilder& expressions, Unit& unit, Diagnostics& diagnostics)
      : expressions_(expressions), unit_(unit), diagnostics_(diagnostics) {}

  /// A declaration with a mistake outside a function's body is left out, and its names become doubtful.
  bool is_left_out(const Grammar::DeclarationContext& context) {
    const bool has_body = context.typed && context.typed->body;
    const std::span<const Lexeme> text =
        expressions_.tainted_text(context.start, has_body ? context.typed->close : context.stop);
    for (const Lexeme& part : text) {
      if (part.terminal == Terminal::IDENTIFIER) unit_.doubtful_names.emplace(part.text);
    }
    return !text.empty();
  }

  Declaration declaration(const Grammar::DeclarationContext& context) {
    Declaration result{.qualifiers = qualifiers(context.qualifiers), .location = location(context.start)};
    if (context.precision) {
      result.kind = Declaration::Kind::precision;
      result.qualifiers.push_back(precision_qualifier(context.precision));
      result.type = type(*context.type);
    } else if (context.typed) {
      add_typed(*context.typed, result);
    } else if (context.blockName) {
      result.kind = Declaration::Kind::block;
      result.type = {.name = text(context.blockName),
                     .members = members(*context.members),
                     .location = location(context.blockName)};
      if (context.instance) result.declarators.push_back(plain_declarator(*context.instance, "a block"));
    } else {
      result.kind = Declaration::Kind::qualifiers;
      for (const antlr4::Token* name : context.names) result.declarators.push_back(declarator(name, {}, nullptr));
    }
    return result;
  }

 private:
  SourceLocation location(const antlr4::Token* token) const { return expressions_.lexeme(token).location; }
  std::string text(const antlr4::Token* token) const { return std::string(expressions_.lexeme(token).text); }

  Qualifier qualifier_word(const antlr4::Token* token) const {
    const auto* word = std::find(qualifier_words.begin(), qualifier_words.end(), expressions_.lexeme(token).text);
    return {.kind = static_cast<Qualifier::Kind>(word - qualifier_words.begin()),
            .text = *word,
            .location = location(token)};
  }

  Qualifier precision_qualifier(const antlr4::Token* token) {
    Qualifier word = qualifier_word(token);
    if (word.kind >= Qualifier::Kind::lowp && word.kind <= Qualifier::Kind::highp) return word;
    diagnostics_.error(rule::syntax_mistaken, word.location, "lowp, mediump or highp", word.text);
    return {.kind = Qualifier::Kind::highp, .text = "highp", .location = word.location};
  }

  std::vector<Qualifier> qualifiers(std::span<Grammar::QualifierContext* const> contexts) {
    std::vector<Qualifier> result;
    for (const Grammar::QualifierContext* context : contexts) {
      Qualifier& qualifier = result.emplace_back(qualifier_word(context->start));
      for (const Grammar::LayoutItemContext* item : context->items) {
        LayoutItem& added = qualifier.layout.emplace_back(LayoutItem{text(item->start), {}, location(item->start)});
        if (item->value) added.value = expressions_.assignment(*item->value, depth_);
      }
      for (const antlr4::Token* name : context->types)
        qualifier.subroutine_types.push_back({text(name), location(name)});
    }
    return result;
  }

  TypeSpecifier named_type(const antlr4::Token* token) const {
    const Lexeme& word = expressions_.lexeme(token);
    TypeSpecifier result{.name = text(token), .location = word.location};
    if (word.terminal == Terminal::TYPE) result.builtin = word.text.empty() ? Type() : type_named(word.text);
    return result;
  }

  TypeSpecifier type(const Grammar::TypeSpecifierContext& context) {
    TypeSpecifier result = named_type(context.start);
    if (context.members) {
      result.name = context.name ? text(context.name) : "";
      result.defines_structure = true;
      result.members = members(*context.members);
    }
    result.array_sizes = expressions_.array_sizes(context.sizes, depth_);
    return result;
  }

  std::vector<Declaration> members(const Grammar::MemberListContext& list) {
    if (list.members.empty()) diagnostics_.error(rule::syntax_no_members, location(list.stop));
    std::vector<Declaration> result;
    for (const Grammar::MemberContext* member : list.members) {
      if (!member->type) continue;
      Declaration& added = result.emplace_back(Declaration{.qualifiers = qualifiers(member->qualifiers),
                                                           .type = type(*member->type),
                                                           .location = location(member->start)});
      for (const Grammar::DeclaratorContext* name : member->declarators) {
        added.declarators.push_back(plain_declarator(*name, "a member"));
      }
    }
    return result;
  }

  Declarator declarator(const antlr4::Token* name, std::span<Grammar::ArraySizeContext* const> sizes,
                        const Grammar::InitializerContext* value) {
    Declarator result{
        .name = text(name), .array_sizes = expressions_.array_sizes(sizes, depth_), .location = location(name)};
    if (value) result.initializer = expressions_.initializer(*value, depth_);
    return result;
  }

  Declarator plain_declarator(const Grammar::DeclaratorContext& context, std::string_view what) {
    if (context.value) {
      diagnostics_.error(rule::syntax_initializer_misplaced, location(context.value->start), text(context.name), what);
    }
    return declarator(context.name, context.sizes, nullptr);
  }

  Declaration parameter(const Grammar::ParameterContext& context) {
    Declaration result{.qualifiers = qualifiers(context.qualifiers),
                       .type = context.type ? type(*context.type) : named_type(context.typeName),
                       .location = location(context.start)};
    if (context.typeName) result.type.array_sizes = expressions_.array_sizes(context.typeSizes, depth_);
    if (context.name) result.declarators.push_back(declarator(context.name, context.sizes, nullptr));
    return result;
  }

  void add_typed(const Grammar::TypedDeclarationContext& context, Declaration& result) {
    result.type = type(*context.type);
    if (context.name) result.declarators.push_back(declarator(context.name, context.sizes, context.value));
    for (const Grammar::DeclaratorContext* other : context.others) {
      result.declarators.push_back(declarator(other->name, other->sizes, other->value));
    }
    if (!context.close) return;
    result.kind = Declaration::Kind::function;
    for (const Grammar::ParameterContext* each : context.parameters) result.parameters.push_back(parameter(*each));
    if (context.body) result.body = std::make_unique<Statement>(compound(*context.body));
  }

  Statement compound(const Grammar::CompoundContext& context) {
    Statement result{.kind = Statement::Kind::compound, .location = location(context.start)};
    result.children.reserve(context.statements.size());
    for (const Grammar::StatementContext* child : context.statements) add_statement(*child, result);
    return result;
  }

  Statement simple_statement(const Grammar::SimpleStatementContext& context) {
    Statement result{.location = location(context.start)};
    if (context.value) {
      result.kind = Statement::Kind::expression;
      result.expression = expressions_.expression(*context.value, depth_);
    } else if (const Grammar::DeclarationContext* declared = context.declared) {
      if (is_left_out(*declared)) {
        result.kind = Statement::Kind::error;
      } else if (declared->typed && declared->typed->body) {
        diagnostics_.error(rule::syntax_nested_function, location(declared->typed->name), text(declared->typed->name));
        unit_.doubtful_names.insert(text(declared->typed->name));
        result.kind = Statement::Kind::error;
      } else {
        result.kind = Statement::Kind::declaration;
        result.declaration = std::make_unique<Declaration>(declaration(*declared));
      }
    }
    return result;
  }

  void add_condition(const Grammar::ConditionContext& context, Statement& loop) {
    if (context.value) {
      loop.expression = expressions_.expression(*context.value, depth_);
      return;
    }
    loop.declaration = std::make_unique<Declaration>(Declaration{.qualifiers = qualifiers(context.qualifiers),
                                                                 .type = type(*context.type),
                                                                 .location = location(context.start)});
    loop.declaration->declarators.push_back(declarator(context.name, {}, context.initial));
  }

  static Statement::Kind kind_started_by(Terminal keyword) {
    switch (keyword) {
      case Terminal::IF: return Statement::Kind::if_else;
      case Terminal::SWITCH: return Statement::Kind::switch_on;
      case Terminal::CASE:
      case Terminal::DEFAULT: return Statement::Kind::case_label;
      case Terminal::WHILE: return Statement::Kind::while_loop;
      case Terminal::DO: return Statement::Kind::do_loop;
      case Terminal::FOR: return Statement::Kind::for_loop;
      case Terminal::BREAK: return Statement::Kind::break_out;
      case Terminal::CONTINUE: return Statement::Kind::continue_loop;
      case Terminal::RETURN: return Statement::Kind::return_from;
      case Terminal::DISCARD: return Statement::Kind::discard;
      case Terminal::LEFT_BRACE: return Statement::Kind::compound;
      default: return Statement::Kind::error;
    }
  }

  /// All of a statement but the statements that it governs.
  Statement head(const Grammar::StatementContext& context) {
    const Statement::Kind kind = kind_started_by(expressions_.lexeme(context.start).terminal);
    if (context.simple && kind != Statement::Kind::for_loop) return simple_statement(*context.simple);
    Statement result{.kind = kind, .location = location(context.start)};
    if (context.test) add_condition(*context.test, result);
    Statement* holder = &result;
    if (kind == Statement::Kind::for_loop) {
      result.children.push_back(simple_statement(*context.simple));
      holder = &result.children.emplace_back(Statement{
          .kind = context.value ? Statement::Kind::expression : Statement::Kind::empty, .location = result.location});
    }
    if (context.value) holder->expression = expressions_.expression(*context.value, depth_ + 1);
    return result;
  }

  void add_statement(const Grammar::StatementContext& context, Statement& parent) {
    if (++depth_ > max_tree_depth) throw TooDeep{location(context.start)};
    Statement& added = parent.children.emplace_back(head(context));
    if (context.block) {
      added.children.reserve(context.block->statements.size());
      for (const Grammar::StatementContext* child : context.block->statements) add_statement(*child, added);
    }
    if (context.body) add_statement(*context.body, added);
    if (context.otherwise) add_statement(*context.otherwise, added);
    --depth_;
  }

  ExpressionBuilder& expressions_;
  Unit& unit_;
  Diagnostics& diagnostics_;
  int depth_ = 1;
};

}  // namespace

void build_declaration(const GlslParser::DeclarationContext& context, ExpressionBuilder& expressions, Unit& unit,
                       Diagnostics& diagnostics) {
  DeclarationBuilder builder(expressions, unit, diagnostics);
  if (!builder.is_left_out(context)) unit.declarations.push_back(builder.declaration(context));
}

}  // namespace refgl::glsl::syntax
