// Shader text and positions in it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace refgl {

/// A position as a reader is told it: lines and columns count from 1, and #line has been applied.
struct SourcePosition {
  std::string file;
  int line = 0;  ///< 0 if there is no position.
  int column = 0;
  std::string line_text;
};

class SourceFile {
 public:
  SourceFile(std::string name, std::string text);

  const std::string& name() const { return name_; }
  const std::string& text() const { return text_; }

  /// From the line that holds `offset` on, lines count from `line` in the file called `name`: #line, or the start of
  /// another source string. Calls come in order of offset.
  void renumber(std::uint32_t offset, int line, std::string name);

  SourcePosition position(std::uint32_t offset) const;

 private:
  struct Numbering {
    std::uint32_t offset;
    int line;
    std::string name;
  };

  std::size_t line_index(std::uint32_t offset) const;

  std::string name_;
  std::string text_;
  std::vector<std::uint32_t> line_starts_;
  std::vector<Numbering> numberings_;
};

/// A byte of a source file. Whatever holds a location also keeps its file alive.
struct SourceLocation {
  const SourceFile* file = nullptr;
  std::uint32_t offset = 0;
};

}  // namespace refgl
