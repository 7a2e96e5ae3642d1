// refgl eval: a GLSL expression's exact bits, and the range that a driver may return.
#include <fmt/core.h>

#include <cmath>

#include "conformance/ranges/expression.hpp"
#include "tools/refgl/command.hpp"
#include "tools/refgl/diagnostics_json.hpp"

namespace refgl::tools {
namespace {

using conformance::Interval;
using conformance::RangedComponent;
using conformance::RangedValue;

/// The shortest text that reads back as the same value.
std::string number_text(double number, ScalarKind kind) {
  if (kind == ScalarKind::boolean) return number != 0 ? "true" : "false";
  if (kind == ScalarKind::float32) return fmt::format("{}", static_cast<float>(number));
  return fmt::format("{}", number);
}

std::string end_text(double number, ScalarKind kind) { return number_text(number == 0 ? 0 : number, kind); }

/// Numbers are strings, since JSON has no infinity and no NaN.
Json component_json(const RangedComponent& component) {
  const auto& [selector, kind, scalar] = component;
  const Interval range = range_as(scalar, kind);
  Json object = {{"selector", selector},
                 {"value", number_text(conformance::number_of(scalar.bits, kind), kind)},
                 {"bits", fmt::format("0x{:0{}X}", kind == ScalarKind::boolean ? scalar.bits & 1 : scalar.bits,
                                      kind == ScalarKind::float64 ? 16 : 8)}};
  if (!scalar.undefined.empty()) {
    object.update({{"status", "undefined"}, {"reason", scalar.undefined}});
  } else if (range == conformance::range_as({.range = Interval::anything()}, kind) && kind != ScalarKind::boolean) {
    object["status"] = "unbounded";
  } else {
    object.update({{"status", range.is_point() ? "exact" : "bounded"},
                   {"low", end_text(range.low, kind)},
                   {"high", end_text(range.high, kind)},
                   {"basis", scalar.conventional ? "convention" : "specification"}});
  }
  return object;
}

std::string permitted_text(const Json& component) {
  if (component["status"] == "undefined") return "undefined (" + component["reason"].get<std::string>() + ")";
  if (component["status"] == "unbounded") return "no bound is known: a driver may return anything";
  const std::string_view basis =
      component["basis"] == "convention" ? "convention: Vulkan's precision table" : "GLSL 4.60 §4.7.1";
  if (component["status"] == "exact") return fmt::format("a driver must return the same [{}]", basis);
  return fmt::format("a driver may return {} to {} [{}]", component["low"].get<std::string>(),
                     component["high"].get<std::string>(), basis);
}

void print_value(const Json& value) {
  const std::string name = value["name"];
  fmt::print("{}{}{}\n", value["type"].get<std::string>(), name.empty() ? "" : " ", name);
  std::size_t selector_width = 0;
  std::size_t value_width = 0;
  for (const Json& component : value["components"]) {
    selector_width = std::max(selector_width, component["selector"].get<std::string>().size());
    value_width = std::max(value_width, component["value"].get<std::string>().size());
  }
  for (const Json& component : value["components"]) {
    fmt::print("  {:{}}{:{}}  {}  {}\n", component["selector"].get<std::string>(),
               selector_width == 0 ? 0 : selector_width + 2, component["value"].get<std::string>(), value_width,
               component["bits"].get<std::string>(), permitted_text(component));
  }
}

class EvalCommand : public Command {
 public:
  Description describe() override {
    return {"eval",
            "Show a GLSL expression's exact bits and the range that a driver may return",
            {{"EXPR", &text_,
              "An expression, after any declarations that it needs; put -- before one that starts with -", true}},
            {"refgl eval 'pow(0.9, 32.0)'", "refgl eval 'vec3 n = normalize(vec3(1, 2, 3)); dot(n, n)'",
             "refgl eval 'int e; frexp(10.0, e)'"}};
  }

  ExitStatus run() override {
    Diagnostics diagnostics;
    const auto results = conformance::evaluate_expression(text_, diagnostics);
    Json values = Json::array();
    bool undefined = false;
    for (const RangedValue& result : results.value_or(std::vector<RangedValue>())) {
      Json components = Json::array();
      for (const RangedComponent& component : result.components) {
        components.push_back(component_json(component));
        undefined |= !component.scalar.undefined.empty();
      }
      values.push_back({{"name", result.name}, {"type", result.type.name()}, {"components", components}});
    }
    if (json) {
      print_json({{"expression", text_}, {"values", values}, {"diagnostics", diagnostics_json(diagnostics)}});
    } else {
      fmt::print(stderr, "{}", diagnostics.text());
      for (const Json& value : values) print_value(value);
    }
    if (!results) return ExitStatus::failure;
    return undefined ? ExitStatus::undecided : ExitStatus::success;
  }

 private:
  std::string text_;
};

}  // namespace

std::unique_ptr<Command> make_eval_command() { return std::make_unique<EvalCommand>(); }

}  // namespace refgl::tools
