#include "glsl/syntax/recognizer.hpp"

#include <string>
#include <vector>

#include "base/rules/syntax.hpp"
#include "glsl/syntax/builder.hpp"

namespace refgl::glsl::syntax {
namespace {

static_assert(static_cast<int>(Terminal::SKIPPED) == GlslParser::SKIPPED);

/// A statement takes at most two rules a level, and a bracket at most five.
constexpr int max_rule_depth = max_tree_depth + 8 * max_nesting;

/// All that the parser needs of a lexeme.
class LexemeToken final : public antlr4::Token {
 public:
  LexemeToken(std::size_t type, std::size_t index) : type_(type), index_(index) {}

  std::size_t getType() const override { return type_; }
  std::size_t getTokenIndex() const override { return index_; }
  std::size_t getChannel() const override { return DEFAULT_CHANNEL; }
  std::string getText() const override { return {}; }
  std::string toString() const override { return {}; }
  std::size_t getLine() const override { return 0; }
  std::size_t getCharPositionInLine() const override { return 0; }
  std::size_t getStartIndex() const override { return index_; }
  std::size_t getStopIndex() const override { return index_; }
  antlr4::TokenSource* getTokenSource() const override { return nullptr; }
  antlr4::CharStream* getInputStream() const override { return nullptr; }

 private:
  std::size_t type_;
  std::size_t index_;
};

/// The lexemes from one declaration's start on. Its own indices count from there.
class LexemeStream final : public antlr4::TokenStream {
 public:
  void open(std::span<const Lexeme> lexemes, std::size_t start) {
    lexemes_ = lexemes;
    start_ = start;
    next_ = 0;
    tokens_.clear();
    tokens_.reserve(lexemes.size() + 2);  // The parser keeps pointers to them.
  }
  std::span<const Lexeme> lexemes() const { return lexemes_; }
  std::size_t next_lexeme() const { return start_ + next_; }

  antlr4::Token* get(std::size_t index) const override {
    while (tokens_.size() <= index) tokens_.emplace_back(type_at(tokens_.size()), start_ + tokens_.size());
    return &tokens_[index];
  }
  antlr4::Token* LT(ssize_t k) override {
    return k < 0 && next_ < static_cast<std::size_t>(-k) ? nullptr : get(next_ + (k < 0 ? k : k - 1));
  }
  std::size_t LA(ssize_t k) override { return type_at(next_ + (k < 0 ? k : k - 1)); }
  void consume() override { ++next_; }
  void seek(std::size_t index) override { next_ = index; }
  std::size_t index() override { return next_; }
  std::size_t size() override { return lexemes_.size() - start_ + 1; }
  ssize_t mark() override { return 0; }
  void release(ssize_t /*marker*/) override {}
  antlr4::TokenSource* getTokenSource() const override { return nullptr; }
  std::string getSourceName() const override { return {}; }
  std::string getText() override { return {}; }
  std::string getText(const antlr4::misc::Interval& /*interval*/) override { return {}; }
  std::string getText(antlr4::RuleContext* /*context*/) override { return {}; }
  std::string getText(antlr4::Token* /*start*/, antlr4::Token* /*stop*/) override { return {}; }

 private:
  std::size_t type_at(std::size_t index) const {
    if (start_ + index >= lexemes_.size()) return antlr4::Token::EOF;
    return static_cast<std::size_t>(lexemes_[start_ + index].terminal);
  }

  std::span<const Lexeme> lexemes_;
  std::size_t start_ = 0;
  std::size_t next_ = 0;
  mutable std::vector<LexemeToken> tokens_;
};

/// Ends the parse at the first mismatch; recovery.cpp mends the lexemes, and the declaration is read again.
class StopAtMismatch final : public antlr4::ANTLRErrorStrategy {
 public:
  antlr4::Token* recoverInline(antlr4::Parser* parser) override { stop(*parser, *parser->getCurrentToken()); }
  void reportError(antlr4::Parser* parser, const antlr4::RecognitionException& error) override {
    stop(*parser, *error.getOffendingToken());
  }
  void recover(antlr4::Parser* /*parser*/, std::exception_ptr /*error*/) override {}
  void reset(antlr4::Parser* /*parser*/) override {}
  void sync(antlr4::Parser* /*parser*/) override {}
  void reportMatch(antlr4::Parser* /*parser*/) override {}
  bool inErrorRecoveryMode(antlr4::Parser* /*parser*/) override { return false; }

 private:
  [[noreturn]] static void stop(antlr4::Parser& parser, const antlr4::Token& offending) {
    const std::size_t index = offending.getTokenIndex();
    const antlr4::ParserRuleContext* context = parser.getContext();
    const auto is_rule = [&](std::size_t rule) { return context->getRuleIndex() == rule; };
    const bool between_statements = is_rule(GlslParser::RuleCompound) || is_rule(GlslParser::RuleMemberList);
    if (between_statements && context->start->getTokenIndex() != index) throw Mismatch{index, index};
    while (context->parent && !is_rule(GlslParser::RuleStatement) && !is_rule(GlslParser::RuleMember)) {
      context = static_cast<const antlr4::ParserRuleContext*>(context->parent);
    }
    throw Mismatch{index, context->start->getTokenIndex()};
  }
};

class BoundedParser final : public GlslParser {
 public:
  explicit BoundedParser(LexemeStream& stream) : GlslParser(&stream), stream_(stream) {
    setBuildParseTree(false);
    removeErrorListeners();
    setErrorHandler(std::make_shared<StopAtMismatch>());
    getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(antlr4::atn::PredictionMode::SLL);
  }

  ExternalDeclarationContext* read_declaration() {
    reset();
    open_rules_.clear();
    return externalDeclaration();
  }

  void enterRule(antlr4::ParserRuleContext* context, std::size_t state, std::size_t rule) override {
    while (!open_rules_.empty() && open_rules_.back() != context->parent) open_rules_.pop_back();
    open_rules_.push_back(context);
    if (open_rules_.size() > max_rule_depth) throw TooDeep{stream_.lexemes()[stream_.next_lexeme() - 1].location};
    GlslParser::enterRule(context, state, rule);
  }

  /// The base class also makes a node for a parse tree.
  antlr4::Token* consume() override {
    antlr4::Token* token = stream_.LT(1);
    stream_.consume();
    return token;
  }

 private:
  LexemeStream& stream_;
  std::vector<const antlr4::tree::ParseTree*> open_rules_;
};

}  // namespace

struct Recognizer::State {
  LexemeStream stream;
  BoundedParser parser{stream};
  GlslParser::ExternalDeclarationContext* context = nullptr;
};

Recognizer::Recognizer() : state_(std::make_unique<State>()) {}
Recognizer::~Recognizer() = default;

std::optional<Mismatch> Recognizer::recognize(std::span<const Lexeme> lexemes, std::size_t start) {
  state_->stream.open(lexemes, start);
  try {
    state_->context = state_->parser.read_declaration();
  } catch (const Mismatch& mismatch) {
    return mismatch;
  }
  return std::nullopt;
}

std::size_t Recognizer::build(Unit& unit, Diagnostics& diagnostics) {
  ExpressionBuilder expressions(state_->stream.lexemes(), diagnostics.has_errors(), diagnostics);
  const Lexeme& first = expressions.lexeme(state_->context->start);
  if (const GlslParser::DeclarationContext* declared = state_->context->declared) {
    build_declaration(*declared, expressions, unit, diagnostics);
  } else if (first.terminal == Terminal::SEMICOLON && !first.is_tainted && !unit.version.at_least(460, 0)) {
    // GLSL 4.60 allows it as the correction of a fault, which drivers apply to every desktop version.
    diagnostics.report(unit.version.es ? Severity::error : Severity::warning, rule::syntax_empty_declaration,
                       first.location, {});
  }
  return state_->stream.next_lexeme();
}

}  // namespace refgl::glsl::syntax
