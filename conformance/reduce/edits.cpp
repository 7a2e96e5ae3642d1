#include "conformance/reduce/edits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "conformance/programs/driver_offer.hpp"

namespace refgl::conformance {
namespace {

constexpr std::size_t none = std::string_view::npos;

bool is_word_letter(char c) { return c == '_' || std::isalnum(static_cast<unsigned char>(c)) != 0; }

/// Where each line starts, and then the text's end.
std::vector<std::size_t> line_starts(std::string_view text) {
  std::vector<std::size_t> starts = {0};
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '\n' || at + 1 == text.size()) starts.push_back(at + 1);
  }
  return starts;
}

/// The place of the bracket that closes the one at `open`; `none` if there is none.
std::size_t closing(std::string_view text, std::size_t open) {
  int depth = 0;
  for (std::size_t at = open; (at = text.find_first_of("([{}])", at)) != none; ++at) {
    depth += text[at] == '(' || text[at] == '[' || text[at] == '{' ? 1 : -1;
    if (depth == 0) return at;
  }
  return none;
}

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \n"), text.size()));
  return text.substr(0, text.find_last_not_of(" \n") + 1);
}

/// The parts between the separators that lie in no bracket.
std::vector<std::string_view> parts_of(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> parts;
  std::size_t begin = 0;
  for (std::size_t at = 0; at <= text.size(); ++at) {
    if (at < text.size() && (text[at] == '(' || text[at] == '[')) {
      at = std::min(closing(text, at), text.size() - 1);
    } else if (at == text.size() || separators.find(text[at]) != none) {
      if (!trimmed(text.substr(begin, at - begin)).empty()) parts.push_back(trimmed(text.substr(begin, at - begin)));
      begin = at + 1;
    }
  }
  return parts;
}

/// Runs of `1 / divisor` of the lines, or with 0 single lines.
template <std::size_t divisor>
std::vector<Edit> runs_of_lines(std::string_view text) {
  const std::vector<std::size_t> starts = line_starts(text);
  const std::size_t lines = starts.size() - 1;
  const std::size_t length = divisor == 0 ? 1 : lines / std::max<std::size_t>(divisor, 1);
  std::vector<Edit> edits;
  for (std::size_t first = 0; first < lines && (divisor == 0 || length > 1); first += length) {
    const std::size_t begin = starts[first], end = starts[std::min(first + length, lines)];
    const std::string_view run = text.substr(begin, end - begin);
    // A file that states no version or context would be for other drivers than the one that it was found on, and a
    // scene that states no size is large.
    const bool says_context = holds_any(run, "#version [require] GLSL context SIZE") || run.starts_with("GL ");
    if (std::ranges::count(run, '{') == std::ranges::count(run, '}') && !says_context) edits.push_back({begin, end});
  }
  return edits;
}

/// A string of several lines with the statement that holds it, or a section of a scene.
std::vector<Edit> sections(std::string_view text) {
  constexpr std::string_view quote = R"(""")";
  std::vector<Edit> edits;
  for (std::size_t open = 0, close = 0; (open = text.find(quote, open)) != none; open = close + quote.size()) {
    close = text.find(quote, open + quote.size());
    if (close == none) break;
    edits.push_back({text.rfind('\n', open) + 1, std::min(text.find('\n', close), text.size() - 1) + 1});
  }
  for (std::size_t at = 0; (at = text.find("\n[", at)) != none; ++at) {
    edits.push_back({at + 1, std::min(text.find("\n[", at + 1), text.size() - 1) + 1});
  }
  return edits;
}

/// Removes what a pair of braces belongs to, or leaves only what they hold.
std::vector<Edit> braces(std::string_view text) {
  std::vector<Edit> edits;
  for (std::size_t open = 0; (open = text.find('{', open)) != none; ++open) {
    const std::size_t close = closing(text, open);
    if (close == none) continue;
    const std::size_t line = text.rfind('\n', open) + 1, end = std::min(text.find('\n', close), text.size() - 1) + 1;
    const std::size_t after_brace = text.substr(0, open).find_last_of('}');
    if (after_brace != none && after_brace >= line) {
      edits.push_back({after_brace + 1, close + 1});  // An `else`.
      continue;
    }
    const std::size_t last = text[end - 2] == '{' ? closing(text, end - 2) : close;
    if (last == none) continue;
    const std::size_t whole_end = std::min(text.find('\n', last), text.size() - 1) + 1;
    edits.push_back({line, whole_end});
    if (holds_any(text.substr(line, open - line), "uniform buffer struct")) continue;
    edits.push_back({line, whole_end, "  " + std::string(trimmed(text.substr(open + 1, close - open - 1))) + '\n'});
  }
  return edits;
}

/// Each declaration or statement that shares its line with others.
std::vector<Edit> statements(std::string_view text) {
  std::vector<Edit> edits;
  for (std::size_t end = 1; (end = text.find(';', end)) != none; ++end) {
    const std::size_t begin = text.find_last_of(";{}\n", end - 1) + 1;
    if (begin > 0 && text[begin - 1] != '\n') edits.push_back({begin, end + 1});
  }
  return edits;
}

/// Puts a constant, or one of its own operands, in the place of a call or of an expression in parentheses.
std::vector<Edit> expressions(std::string_view text) {
  std::vector<Edit> edits;
  const auto offer = [&](std::size_t begin, std::size_t end, std::string_view inner, std::string_view separators) {
    for (const std::string_view constant : {"0.5", "1", "1u", "true", "vec4(0.5)"}) {
      if (constant.size() < end - begin) edits.push_back({begin, end, std::string(constant)});
    }
    for (const std::string_view part : parts_of(inner, separators)) {
      if (part.size() < end - begin) edits.push_back({begin, end, std::string(part)});
    }
  };
  constexpr std::string_view operators = ",?:+-*/%&|^<>";
  for (std::size_t at = 1; (at = text.find_first_of("(=", at)) != none; ++at) {
    if (text[at] == '=') {
      const std::size_t end = text.find_first_of(";\n", at);
      if (end != none && text[end] == ';' && text[at + 1] == ' ') {
        offer(at + 2, end, text.substr(at + 2, end - at - 2), operators);
      }
      continue;
    }
    const std::size_t close = closing(text, at);
    std::size_t begin = at;
    while (begin > 0 && is_word_letter(text[begin - 1])) --begin;
    const std::string_view name = text.substr(begin, at - begin);
    if (close == none || name.starts_with("gl") || is_one_of(name, "layout main shader program")) continue;
    offer(begin, close + 1, text.substr(at + 1, close - at - 1), operators);
  }
  return edits;
}

/// A layout, one item of a list, one term of a sum, a dimension, or an instance name.
std::vector<Edit> pieces(std::string_view text) {
  std::vector<Edit> edits;
  for (std::size_t at = 1; (at = text.find_first_of("([,+*}", at)) != none; ++at) {
    const std::size_t close = text[at] == '(' || text[at] == '[' ? closing(text, at) : at;
    if (close == none) continue;
    if (text[at] == '[') {
      edits.push_back({at, close + 1});
    } else if (text[at] == '}') {
      if (text.substr(at, 3) == "} ;") edits.push_back({at + 1, at + 2});
    } else if (text[at] == '(') {
      if (text.substr(0, at).ends_with("layout")) edits.push_back({at - 6, std::min(close + 2, text.size())});
      const std::vector<std::string_view> items = parts_of(text.substr(at + 1, close - at - 1), ",");
      if (items.size() > 1) edits.push_back({at + 1, static_cast<std::size_t>(items[1].data() - text.data())});
    } else {
      std::size_t end = at + 1;
      while (end < text.size() && std::string_view(text[at] == ',' ? ",;)]\n" : ",;)]\n+").find(text[end]) == none) {
        end = (text[end] == '(' || text[end] == '[' ? std::min(closing(text, end), text.size() - 1) : end) + 1;
      }
      edits.push_back({text[at - 1] == ' ' ? at - 1 : at, text[end - 1] == ' ' ? end - 1 : end});
    }
  }
  return edits;
}

/// The vertices that a scene's only draw leaves out.
std::vector<Edit> unused_vertices(std::string_view text) {
  constexpr std::string_view heading = "[vertex data]\n", draw = "\ndraw arrays GL_";
  const std::size_t data = text.find(heading), command = text.find(draw);
  if (data == none || command == none || command < data || text.rfind(draw) != command) return {};
  const std::size_t number = text.find(' ', command + draw.size()) + 1;
  std::size_t first = 0;
  const std::size_t after = std::from_chars(text.data() + number, text.data() + text.size(), first).ptr - text.data();
  const std::size_t rows = text.find('\n', data + heading.size()) + 1;
  std::size_t kept = rows;
  for (std::size_t i = 0; i < first && kept != 0; ++i) kept = text.find('\n', kept) + 1;
  if (first == 0 || kept == 0 || kept > command) return {};
  return {{rows, after, fmt::format("{}0", text.substr(kept, number - kept))}};
}

/// Rounds each long decimal number.
std::vector<Edit> numbers(std::string_view text) {
  std::vector<Edit> edits;
  for (std::size_t point = 1; (point = text.find('.', point)) != none; ++point) {
    const std::size_t end = std::min(text.find_first_not_of("0123456789", point + 1), text.size());
    if (end > point + 3) edits.push_back({point + 2, end});
  }
  return edits;
}

}  // namespace

std::span<const EditFinder> all_edit_finders() {
  static constexpr EditFinder finders[] = {sections,          runs_of_lines<2>, runs_of_lines<4>, runs_of_lines<8>,
                                           runs_of_lines<24>, braces,           runs_of_lines<0>, unused_vertices,
                                           statements,        pieces,           expressions,      numbers};
  return finders;
}

}  // namespace refgl::conformance
