// Where tests find the checkout and the build.
#pragma once

#include <string>

namespace refgl::test {

std::string source_folder();
std::string build_folder();

}  // namespace refgl::test
