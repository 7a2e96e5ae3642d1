// Turns the generated parser's contexts into the syntax tree. Only the files that need ANTLR include this.
#pragma once

#include <span>
#include <vector>

#include "glsl/syntax/GlslParser.h"
#include "glsl/syntax/recognizer.hpp"

namespace refgl::glsl::syntax {

class ExpressionBuilder {
 public:
  ExpressionBuilder(std::span<const Lexeme> lexemes, bool has_errors, Diagnostics& diagnostics)
      : lexemes_(lexemes), has_errors_(has_errors), diagnostics_(diagnostics) {}

  const Lexeme& lexeme(const antlr4::Token* token) const { return lexemes_[token->getTokenIndex()]; }

  /// The lexemes from `first` to `last` if any of them is tainted; otherwise none.
  std::span<const Lexeme> tainted_text(const antlr4::Token* first, const antlr4::Token* last) const;

  /// `depth` counts the levels of the tree above the result.
  Expression expression(const GlslParser::ExpressionContext& context, int depth);
  Expression assignment(const GlslParser::AssignmentContext& context, int depth);
  Expression initializer(const GlslParser::InitializerContext& context, int depth);
  std::vector<Expression> array_sizes(std::span<GlslParser::ArraySizeContext* const> contexts, int depth);

 private:
  struct Subtree {
    Expression root;
    int height = 1;
  };

  static void adopt(Subtree& parent, Subtree&& child);
  static Expression fitted(Subtree&& tree, int depth);
  Subtree node(Expression::Kind kind, const antlr4::Token* token) const;
  bool is_tainted(const antlr4::ParserRuleContext& context) const {
    return !tainted_text(context.start, context.stop).empty();
  }

  Subtree build(const GlslParser::ExpressionContext& context);
  Subtree build(const GlslParser::AssignmentContext& context);
  Subtree build(const GlslParser::InitializerContext& context);
  Subtree build(const GlslParser::OperandContext& context);
  Subtree primary(const GlslParser::OperandContext& context, std::span<GlslParser::SuffixContext* const>& suffixes);
  void apply_suffix(Subtree& operand, std::span<GlslParser::SuffixContext* const>& suffixes);
  void add_arguments(Subtree& call, const GlslParser::SuffixContext& list);

  std::span<const Lexeme> lexemes_;
  bool has_errors_;
  Diagnostics& diagnostics_;
};

/// Adds a declaration of global scope to the unit.
void build_declaration(const GlslParser::DeclarationContext& context, ExpressionBuilder& expressions, Unit& unit,
                       Diagnostics& diagnostics);

}  // namespace refgl::glsl::syntax
