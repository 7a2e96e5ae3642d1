#include "api/status.hpp"

namespace refgl::api {

Status::Status(const Rule& rule, fmt::format_args arguments)
    : violation_(new Violation{&rule, fmt::vformat(rule.message, arguments)}) {}

void Status::discard() { delete violation_; }

}  // namespace refgl::api
