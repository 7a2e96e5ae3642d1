#include "conformance/calls/functions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "conformance/calls/value.hpp"
#include "conformance/near_words.hpp"

namespace refgl::conformance::calls {
namespace {

struct Function {
  std::string_view name;
  std::size_t least, most;  ///< Arguments.
  std::string_view signature;
};

constexpr std::array<Function, 4> functions = {{
    {"file", 1, 1, "file(path)"},
    {"shader", 1, 2, "shader(path) or shader(type, source)"},
    {"program", 1, 64, "program(shader or path, ...)"},
    {"sorted", 1, 1, "sorted(list)"},
}};

}  // namespace

std::vector<std::string_view> callable_names() {
  std::vector<std::string_view> names;
  names.reserve(functions.size() + all_bindings().size());
  for (const Function& function : functions) names.push_back(function.name);
  for (const Binding& binding : all_bindings()) names.push_back(binding.name());
  return names;
}

void check_calls(const Term& term) {
  for (const Term& operand : term.operands) check_calls(operand);
  if (term.kind != Term::Kind::call || element_named(term.text)) return;
  const std::size_t count = term.operands.size();
  if (const Binding* binding = find_binding(term.text)) {
    if (count == binding->parameter_count) return;
    throw InputError(fmt::format("{} takes {} argument(s), not {}: {}", term.text, binding->parameter_count, count,
                                 binding->signature()));
  }
  const auto* function = std::ranges::find(functions, term.text, &Function::name);
  if (function == functions.end()) {
    throw InputError(fmt::format("there is no command {}{}", term.text, did_you_mean(term.text, callable_names())));
  }
  if (count < function->least || count > function->most) throw InputError(fmt::format("write {}", function->signature));
}

}  // namespace refgl::conformance::calls
