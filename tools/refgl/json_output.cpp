#include "tools/refgl/json_output.hpp"

#include <fmt/core.h>

namespace refgl::tools {

void print_json(const Json& object) {
  Json document = {{"format", 1}};
  document.update(object);
  fmt::print("{}\n", document.dump(2, ' ', false, Json::error_handler_t::replace));
}

}  // namespace refgl::tools
