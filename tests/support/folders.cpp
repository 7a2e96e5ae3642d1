#include "tests/support/folders.hpp"

namespace refgl::test {

std::string source_folder() { return REFGL_SOURCE_FOLDER; }
std::string build_folder() { return REFGL_BUILD_FOLDER; }

}  // namespace refgl::test
