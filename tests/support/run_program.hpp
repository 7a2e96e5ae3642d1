// Runs the built programs as a user would, in a folder of the test's own.
#pragma once

#include <string>
#include <string_view>

namespace refgl::test {

struct ProgramResult {
  int status = -1;
  std::string output, errors;
};

/// A temporary folder, removed with its contents.
class ScratchFolder {
 public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  std::string path(std::string_view name) const;
  void write(std::string_view name, std::string_view bytes) const;
  std::string read(std::string_view name) const;

  /// Runs a shell command in this folder, with the build folder first on PATH: "refgl check a.frag".
  ProgramResult run(std::string_view command) const;

 private:
  std::string folder_;
};

}  // namespace refgl::test
