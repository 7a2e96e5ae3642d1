#include "interp/check/report.hpp"

#include "base/diagnostic.hpp"

namespace refgl::interp {

std::string CheckReport::sentence() const {
  if (invocation.empty())
    return position.line == 0 ? message : fmt::format("{} ({} shader)", message, to_string(stage));
  return fmt::format("{} ({} shader, {})", message, to_string(stage), invocation);
}

std::string to_text(const CheckReport& report) {
  return to_text(Diagnostic{Severity::warning, report.rule, report.sentence(), report.position});
}

}  // namespace refgl::interp
