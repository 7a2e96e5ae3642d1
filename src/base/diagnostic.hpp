// What the compiler and the linker have to say: broken rules, each with a message and a position.
#pragma once

#include <fmt/core.h>

#include <string>
#include <vector>

#include "base/rule.hpp"
#include "base/source.hpp"

namespace refgl {

enum class Severity : std::uint8_t { error, warning };

struct Diagnostic {
  Severity severity = Severity::error;
  const Rule* rule = nullptr;
  std::string message;
  SourcePosition position;
};

/// "file:line:column: error: message [rule-id, section]", then the source line and a caret.
std::string to_text(const Diagnostic& diagnostic);

class Diagnostics {
 public:
  /// The arguments fill the rule's message.
  template <typename... Arguments>
  void error(const Rule& rule, SourceLocation where, const Arguments&... arguments) {
    report(Severity::error, rule, where, fmt::make_format_args(arguments...));
  }
  template <typename... Arguments>
  void warning(const Rule& rule, SourceLocation where, const Arguments&... arguments) {
    report(Severity::warning, rule, where, fmt::make_format_args(arguments...));
  }
  void report(Severity severity, const Rule& rule, SourceLocation where, fmt::format_args arguments);
  void append(const Diagnostics& other);

  /// Orders by line and column within each file; the files keep the order in which they were first named.
  void sort_by_position();

  int error_count() const { return error_count_; }
  bool has_errors() const { return error_count_ > 0; }
  const std::vector<Diagnostic>& all() const { return all_; }

  /// Every diagnostic in order: an info log.
  std::string text() const;

 private:
  std::vector<Diagnostic> all_;
  int error_count_ = 0;
};

}  // namespace refgl
