#include "base/source.hpp"

#include <algorithm>
#include <utility>

namespace refgl {

SourceFile::SourceFile(std::string name, std::string text)
    : name_(std::move(name)), text_(std::move(text)), line_starts_{0}, numberings_{{0, 1, name_}} {
  // GLSL 4.60 §3.1: a carriage return, a line feed, or the two together end one line.
  for (std::size_t i = 0; i < text_.size(); ++i) {
    if (text_[i] != '\n' && text_[i] != '\r') continue;
    if (text_[i + 1] == (text_[i] == '\n' ? '\r' : '\n')) ++i;
    line_starts_.push_back(static_cast<std::uint32_t>(i + 1));
  }
}

void SourceFile::renumber(std::uint32_t offset, int line, std::string name) {
  numberings_.push_back({offset, line, std::move(name)});
}

std::size_t SourceFile::line_index(std::uint32_t offset) const {
  return std::upper_bound(line_starts_.begin(), line_starts_.end(), offset) - line_starts_.begin() - 1;
}

SourcePosition SourceFile::position(std::uint32_t offset) const {
  const auto before = [](std::uint32_t value, const Numbering& numbering) { return value < numbering.offset; };
  const Numbering& numbering = *(std::upper_bound(numberings_.begin(), numberings_.end(), offset, before) - 1);
  const std::size_t index = line_index(offset);
  const std::size_t start = line_starts_[index];
  return {.file = numbering.name,
          .line = static_cast<int>(numbering.line + (index - line_index(numbering.offset))),
          .column = static_cast<int>(offset - start + 1),
          .line_text = text_.substr(start, text_.find_first_of("\r\n", start) - start)};
}

}  // namespace refgl
