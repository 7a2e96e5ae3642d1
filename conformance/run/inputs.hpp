// The inputs of a run: finding them, telling their kinds, and knowing them again by their contents.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "conformance/text_file.hpp"

namespace refgl::conformance {

enum class InputKind : std::uint8_t { scene, shader, script };

/// By the file's name. What is neither a shader nor a call script is a scene.
InputKind kind_of_input(std::string_view path);

/// A hash of all that decides what a driver is asked to do. The path, the encoding and the line endings do not count.
std::string identity_of(const TextFile& input);

class Input {
 public:
  /// Standard input and pipes can be read only once, so they are read now.
  explicit Input(const std::string& path);

  const std::string& name() const { return name_; }

  /// A shader comes with all that it includes. Throws InputError.
  TextFile read() const;

 private:
  std::string name_;
  std::optional<TextFile> kept_;
};

struct InputChoice {
  std::vector<std::string> words;        ///< Files, folders, globs, and @FILE for a list of those, one a line.
  std::vector<std::string> match, skip;  ///< Patterns for any part of a path.
  bool scenes_only = false;              ///< Of what folders hold.

  /// Whether the patterns let this path through.
  bool admits(const std::string& path) const;
};

/// In the order of the words, and sorted within each. Throws InputError if a word, or the filters, leave nothing.
std::vector<Input> find_inputs(const InputChoice& choice);

}  // namespace refgl::conformance
