#include "conformance/generate/grammar.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

namespace refgl::conformance {
namespace {

constexpr int max_depth = 4;

std::vector<std::string_view> pieces_of(std::string_view text, std::string_view separator) {
  std::vector<std::string_view> pieces;
  for (std::size_t end = 0; (end = text.find(separator)) != std::string_view::npos;) {
    pieces.push_back(text.substr(0, end));
    text.remove_prefix(end + separator.size());
  }
  pieces.push_back(text);
  return pieces;
}

int scaled(std::string_view number, int scale) {
  double value = 0;
  std::from_chars(number.data(), number.data() + number.size(), value);
  return static_cast<int>(value * scale);
}

}  // namespace

Grammar::Grammar(std::uint32_t seed, std::uint32_t stream) {
  std::seed_seq sequence = {seed, stream};
  random_.seed(sequence);
}

void Grammar::add(std::string_view productions, const std::set<std::string>& tags) {
  std::vector<std::string> lines;
  for (const std::string_view line : pieces_of(productions, "\n")) {
    if (line.starts_with(' ')) {
      lines.back() += line.substr(line.find_first_not_of(' ') - 1);
    } else if (!line.empty()) {
      lines.emplace_back(line);
    }
  }
  for (const std::string_view line : lines) {
    const std::vector<std::string_view> head = pieces_of(line.substr(0, line.find(':')), " ");
    if (!std::all_of(head.begin() + 1, head.end(), [&](auto tag) { return tags.contains(std::string(tag)); })) continue;
    for (const std::string_view alternative :
         pieces_of(line.substr(std::min(line.find(':') + 2, line.size())), " ~ ")) {
      productions_[std::string(head[0])].emplace_back(alternative);
    }
  }
}

std::string Grammar::repeat(std::string_view text, int count) {
  std::string all;
  for (int i = 0; i < count; ++i) all += expand(text);
  return all;
}

std::string Grammar::choose(char bracket, std::string_view choices) {
  const std::vector<std::string_view> words = pieces_of(choices, ",");
  if (bracket == '{') return std::string(words[between(0, static_cast<int>(words.size()) - 1)]);
  if (bracket == '[') return std::to_string(between(scaled(words[0], 1), scaled(words[1], 1)));
  const int sixty_fourths = between(scaled(words[0], 64), scaled(words[1], 64));
  return sixty_fourths % 64 == 0 ? fmt::format("{}.0", sixty_fourths / 64) : fmt::format("{}", sixty_fourths / 64.0);
}

std::string Grammar::expand(std::string_view text, int depth) {
  std::string result;
  for (std::size_t at = 0; at < text.size();) {
    const char letter = text[at++];
    if (letter == ' ' && (result.empty() || result.ends_with('\n'))) continue;  // It only ended a name.
    if (letter != '@') {
      result += letter == '$' ? '\n' : letter;
    } else if (const std::size_t bracket = std::string_view("{[(").find(text[at]); bracket != std::string_view::npos) {
      const std::size_t end = text.find("}])"[bracket], at);
      result += choose(text[at], text.substr(at + 1, end - at - 1));
      at = end + 1;
    } else {
      const std::size_t end = std::min(text.find_first_not_of("abcdefghijklmnopqrstuvwxyz_", at), text.size());
      std::string name(text.substr(at, end - at));
      at = end;
      const bool has_leaves = productions_.contains(name + "_leaf");
      if (has_leaves && between(1, max_depth) <= depth) name += "_leaf";
      const std::vector<std::string>& all = productions_.at(name);
      result += expand(all[between(0, static_cast<int>(all.size()) - 1)], depth + (has_leaves ? 1 : 0));
    }
  }
  return result;
}

std::string indented(std::string_view code) {
  std::string result;
  std::ptrdiff_t depth = 0;
  for (const std::string_view line : pieces_of(code, "\n")) {
    if (line.empty()) continue;
    result += std::string(2 * (depth - (line.starts_with('}') ? 1 : 0)), ' ') + std::string(line) + '\n';
    depth += std::ranges::count(line, '{') - std::ranges::count(line, '}');
  }
  return result;
}

}  // namespace refgl::conformance
