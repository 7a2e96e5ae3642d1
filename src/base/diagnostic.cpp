#include "base/diagnostic.hpp"

#include <algorithm>
#include <map>
#include <tuple>

namespace refgl {
namespace {

/// The source line with a caret under the column. Of a very long line, only the part around the column.
std::string excerpt(const SourcePosition& position) {
  constexpr std::size_t context = 100;
  const std::size_t column = std::min<std::size_t>(position.column - 1, position.line_text.size());
  const std::size_t start = column > context ? column - context : 0;
  const std::string line = position.line_text.substr(start, column - start + context);
  std::string indent;
  for (const char c : line.substr(0, column - start)) {
    const bool continues_a_character = (static_cast<unsigned char>(c) & 0xC0) == 0x80;
    if (!continues_a_character) indent += c == '\t' ? '\t' : ' ';
  }
  return fmt::format("{}\n{}^\n", line, indent);
}

}  // namespace

std::string to_text(const Diagnostic& diagnostic) {
  const SourcePosition& position = diagnostic.position;
  std::string statement = fmt::format("{}: {} [{}, {}]\n", diagnostic.severity == Severity::error ? "error" : "warning",
                                      diagnostic.message, diagnostic.rule->id, diagnostic.rule->section);
  if (position.column == 0) return statement;
  return fmt::format("{}:{}:{}: {}{}", position.file, position.line, position.column, statement, excerpt(position));
}

void Diagnostics::report(Severity severity, const Rule& rule, SourceLocation where, fmt::format_args arguments) {
  all_.push_back({severity, &rule, fmt::vformat(rule.message, arguments),
                  where.file ? where.file->position(where.offset) : SourcePosition{}});
  if (severity == Severity::error) ++error_count_;
}

void Diagnostics::append(const Diagnostics& other) {
  all_.insert(all_.end(), other.all_.begin(), other.all_.end());
  error_count_ += other.error_count_;
}

void Diagnostics::sort_by_position() {
  std::map<std::string, std::size_t> file_order;
  for (const Diagnostic& diagnostic : all_) file_order.emplace(diagnostic.position.file, file_order.size());
  std::ranges::stable_sort(all_, {}, [&](const Diagnostic& diagnostic) {
    return std::tuple(file_order.at(diagnostic.position.file), diagnostic.position.line, diagnostic.position.column);
  });
}

std::string Diagnostics::text() const {
  std::string text;
  for (const Diagnostic& diagnostic : all_) text += to_text(diagnostic);
  return text;
}

}  // namespace refgl
