#include "tests/support/run_program.hpp"

#include <fmt/core.h>
#include <sys/wait.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>

#include "tests/support/folders.hpp"

namespace refgl::test {

ScratchFolder::ScratchFolder() : folder_(std::filesystem::temp_directory_path() / "refgl-test-XXXXXX") {
  if (mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("cannot make " + folder_);
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string ScratchFolder::path(std::string_view name) const { return fmt::format("{}/{}", folder_, name); }

void ScratchFolder::write(std::string_view name, std::string_view bytes) const {
  std::filesystem::create_directories(std::filesystem::path(path(name)).parent_path());
  std::ofstream(path(name), std::ios::binary) << bytes;
}

std::string ScratchFolder::read(std::string_view name) const {
  std::ifstream file(path(name), std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

ProgramResult ScratchFolder::run(std::string_view command) const {
  const std::string line = fmt::format("cd '{}' && PATH='{}':\"$PATH\" && ({}\n) >.output 2>.errors </dev/null",
                                       folder_, build_folder(), command);
  const int status = std::system(line.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read(".output"), read(".errors")};
}

}  // namespace refgl::test
