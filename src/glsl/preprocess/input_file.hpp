// One file on its way through the preprocessor, with its line and source string numbers (GLSL 4.60 §3.2).
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "glsl/compiler.hpp"

namespace refgl::glsl {

class InputFile {
 public:
  /// The concatenation of the strings, which must outlive this.
  explicit InputFile(std::span<const SourceText> strings);

  const std::shared_ptr<SourceFile>& source() const { return source_; }

  /// Numbers the source strings that start at or before `offset`. Positions up to there are then right.
  void reach(std::uint32_t offset);

  /// #line: the line after the one that holds `offset` gets these numbers.
  void renumber_after(std::uint32_t offset, int line, std::optional<int> string_number);

  int string_number(std::uint32_t offset) const;

 private:
  struct Numbering {
    std::uint32_t offset;
    int string_number;
  };

  void renumber(std::uint32_t offset, int line, int string_number);

  std::span<const SourceText> strings_;
  std::shared_ptr<SourceFile> source_;
  std::vector<Numbering> numberings_{{0, 0}};
  std::size_t next_string_ = 1;
  std::size_t next_string_offset_ = 0;
};

}  // namespace refgl::glsl
