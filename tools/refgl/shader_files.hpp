// The shader files of a command line, and their options, compiled and linked.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "conformance/text_file.hpp"
#include "glsl/linking.hpp"
#include "tools/refgl/command.hpp"

namespace refgl::tools {

struct ShaderFile {
  conformance::TextFile file;
  Stage stage;
  std::optional<std::string> entry_point;  ///< If set, the file's text is the bytes of a SPIR-V module.
};

struct ShaderBuild {
  Profile profile;
  std::vector<std::shared_ptr<const glsl::Shader>> objects;  ///< One for each file; null if it did not compile.
  bool compiled = false;
  glsl::Program program;
  Diagnostics diagnostics;         ///< Those of each file in the order of its text, then the linker's.
  std::vector<std::string> notes;  ///< Each starts with a file's name.

  bool linked() const { return program.layout.linked; }

  /// Prints the notes and the diagnostics on standard error.
  void print_messages() const;
};

class ShaderFiles {
 public:
  /// FILE..., --stage, -D, -I, --profile, --separable, --entry and --specialize. They point into this object.
  std::vector<Option> options();

  // These throw conformance::InputError.
  std::vector<ShaderFile> read() const;
  ShaderBuild compile(std::span<const ShaderFile> files) const;
  /// Compiles, then links if all compiled; a lone stage as a separable program.
  ShaderBuild build(std::span<const ShaderFile> files) const;
  ShaderBuild build() const { return build(read()); }

 private:
  std::vector<std::string> paths_;
  std::vector<std::string> macros_;
  std::vector<std::string> include_folders_;
  std::vector<std::string> constants_;
  std::string entry_point_;
  std::string stage_;
  std::string profile_;
  bool separable_ = false;
};

}  // namespace refgl::tools
