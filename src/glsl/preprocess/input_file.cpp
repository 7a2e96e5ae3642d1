#include "glsl/preprocess/input_file.hpp"

#include <algorithm>
#include <limits>

namespace refgl::glsl {
namespace {

/// Where the next line starts. A line end in a comment or after a backslash does not count.
std::size_t end_of_logical_line(const std::string& text, std::size_t at) {
  bool in_line_comment = false;
  for (; at < text.size(); ++at) {
    if (!in_line_comment && text.compare(at, 2, "/*") == 0) {
      at = std::min(text.find("*/", at + 2), text.size()) + 1;
    } else if (text.compare(at, 2, "//") == 0) {
      in_line_comment = true;
    } else if (text[at] == '\n' || text[at] == '\r') {
      const bool continued = text[at - 1] == '\\';
      if (text[at + 1] == (text[at] == '\n' ? '\r' : '\n')) ++at;
      if (!continued) return at + 1;
    }
  }
  return text.size();
}

}  // namespace

InputFile::InputFile(std::span<const SourceText> strings) : strings_(strings) {
  std::string text;
  for (const SourceText& string : strings) text += string.text;
  source_ = std::make_shared<SourceFile>(strings.empty() ? "0" : strings.front().name, std::move(text));
  if (!strings.empty()) next_string_offset_ = strings.front().text.size();
}

void InputFile::reach(std::uint32_t offset) {
  for (; next_string_ < strings_.size() && next_string_offset_ <= offset; ++next_string_) {
    const int previous = numberings_.back().string_number;
    renumber(next_string_offset_, 1, previous == std::numeric_limits<int>::max() ? previous : previous + 1);
    next_string_offset_ += strings_[next_string_].text.size();
  }
}

void InputFile::renumber_after(std::uint32_t offset, int line, std::optional<int> string_number) {
  const std::size_t next_line = end_of_logical_line(source_->text(), offset);
  if (next_line == source_->text().size()) return;
  reach(next_line - 1);
  renumber(next_line, line, string_number.value_or(numberings_.back().string_number));
}

int InputFile::string_number(std::uint32_t offset) const {
  const auto before = [](std::uint32_t value, const Numbering& numbering) { return value < numbering.offset; };
  return std::prev(std::upper_bound(numberings_.begin(), numberings_.end(), offset, before))->string_number;
}

void InputFile::renumber(std::uint32_t offset, int line, int string_number) {
  const bool is_given = static_cast<std::size_t>(string_number) < strings_.size();
  source_->renumber(offset, line, is_given ? strings_[string_number].name : std::to_string(string_number));
  numberings_.push_back({offset, string_number});
}

}  // namespace refgl::glsl
