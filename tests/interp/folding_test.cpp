#include <catch2/catch.hpp>
#include <random>

#include "glsl/builtins/overloads.hpp"
#include "tests/interp/rig.hpp"

namespace refgl::test {
namespace {

std::string random_constant(const Type& type, std::mt19937& random) {
  constexpr const char* edges[] = {"0.0", "-0.0", "1.0", "2.5", "1e-40", "3e38", "1.0 / 0.0", "0.0 / 0.0"};
  std::string text = type.name() + "(";
  for (int i = 0; i < type.component_count(); ++i) {
    const double number = (static_cast<int>(random() % 2000) - 700) / static_cast<double>(1 + random() % 500);
    text +=
        (i == 0 ? "" : ", ") + (random() % 6 == 0 ? edges[random() % std::size(edges)] : fmt::format("{:#}", number));
  }
  return text + ")";
}

/// Stores the function of constants in the first block, and of the same values, hidden from the compiler, in the
/// second.
std::string both_ways(std::span<const glsl::Overload> overloads, std::mt19937& random) {
  std::string members, statements;
  for (const glsl::Overload& overload : overloads) {
    std::string known, hidden;
    for (const glsl::BuiltinParameter& parameter : overload.parameters()) {
      const std::string value = random_constant(parameter.type.type(), random);
      known += (known.empty() ? "" : ", ") + value;
      hidden += fmt::format("{}first ? {} : {}(1)", hidden.empty() ? "" : ", ", value, parameter.type.type().name());
    }
    const std::size_t index = &overload - overloads.data();
    members += fmt::format("{} r{}; ", overload.result.type().name(), index);
    statements += fmt::format("folded.r{0} = {1}({2});\nrun.r{0} = {1}({3});\n", index, overload.name(), known, hidden);
  }
  return fmt::format(
      "layout(local_size_x = 2) in;\nlayout(std430) buffer A {{ {0}}} folded;\nlayout(std430) buffer B {{ {0}}} run;\n"
      "void main() {{\nbool first = gl_LocalInvocationIndex == 0u;\nif (gl_LocalInvocationIndex == 1u) "
      "return;\n{1}}}\n",
      members, statements);
}

TEST_CASE("folding a built-in function gives the bits of running it") {
  std::mt19937 random(1);
  bool any_stored = false;
  for (std::span<const glsl::Overload> rest = glsl::all_overloads(); !rest.empty();) {
    const std::span<const glsl::Overload> overloads = glsl::overloads_named(rest.front().name());
    rest = rest.subspan(overloads.size());
    const glsl::Overload& first = overloads.front();
    if (first.family != glsl::Family::pure || first.parameters().back().direction != glsl::Direction::in) continue;
    const std::string source = both_ways(overloads, random);
    Rig rig(Stage::compute, source);
    for (const Isa isa : present_isas()) {
      rig.isa = isa;
      rig.allocate_storage(512);
      REQUIRE(rig.dispatch({1, 1, 1}));
      INFO(to_string(isa) << "\n" << source);
      CHECK((rig.storage.at(0) == rig.storage.at(1)));
      any_stored |= rig.storage.at(1) != Words(512);
    }
  }
  CHECK(any_stored);
}

}  // namespace
}  // namespace refgl::test
