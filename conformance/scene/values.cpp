#include "conformance/scene/values.hpp"

#include <fmt/core.h>

#include "conformance/text_file.hpp"

namespace refgl::conformance {

Type numeric_type_named(std::string_view name) {
  using enum ScalarKind;
  for (const ScalarKind kind : {float32, int32, uint32, float64, boolean}) {
    for (int columns = 1; columns <= (kind == float32 || kind == float64 ? 4 : 1); ++columns) {
      for (int rows = columns == 1 ? 1 : 2; rows <= 4; ++rows) {
        Type type = Type::matrix(kind, columns, rows);
        if (name == type.name() || (columns == rows && name == fmt::format("{}x{}", type.name(), rows))) return type;
      }
    }
  }
  throw InputError(fmt::format("`{}` is not a scalar, vector or matrix type", name));
}

std::string read_scalars(ScalarKind kind, int count, Arguments& words) {
  std::string bytes;
  const auto append = [&](auto value) { bytes.append(reinterpret_cast<const char*>(&value), sizeof value); };
  for (int i = 0; i < count; ++i) {
    if (kind == ScalarKind::float32) {
      append(words.number());
    } else if (kind == ScalarKind::float64) {
      append(words.precise_number());
    } else {
      append(words.integer());
    }
  }
  return bytes;
}

std::pair<std::string, int> split_subscript(const std::string& name) {
  const std::size_t open = name.rfind('[');
  if (!name.ends_with(']') || open == std::string::npos) return {name, 0};
  return {name.substr(0, open), Arguments({name.substr(open + 1, name.size() - open - 2)}).count(1 << 24)};
}

}  // namespace refgl::conformance
