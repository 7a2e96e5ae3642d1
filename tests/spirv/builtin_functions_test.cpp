// Calls every overload of GLSL 4.60 in one shader, and compares what the GLSL and glslang's SPIR-V lower to.
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/operations.hpp"
#include "glsl/builtins/overloads.hpp"
#include "glsl/compiler.hpp"
#include "glsl/linking.hpp"
#include "interp/lowering/from_glsl.hpp"
#include "spirv/specialize.hpp"
#include "tests/spirv/modules.hpp"

namespace refgl::test {
namespace {

using glsl::Family;

class CallsOfEverything {
 public:
  CallsOfEverything() {
    for (const glsl::Overload& overload : glsl::all_overloads()) {
      const bool has_value = overload.family != Family::noise && overload.family != Family::memory_barrier;
      if (has_value && overload.offer({460}, {}, Stage::fragment)) add(overload);
    }
  }

  std::string source() const {
    return "layout(binding = 0, std140) uniform In { ivec4 bools[5], ints[5]; uvec4 uints[5]; mat4 floats[5]; "
           "dmat4 doubles[5]; };\n"
           "layout(binding = 0, std430) buffer Out { int an_int; uint an_uint; dmat4 results[]; };\n"
           "layout(location = 0) in vec4 varying4; layout(location = 1) in vec3 varying3;\n"
           "layout(location = 2) in vec2 varying2; layout(location = 3) in float varying1;\n" +
           declarations_ + "void main() {\nvarying4; varying3; varying2; varying1; " + mentions_ + "\n" + calls_ +
           "}\n";
  }

 private:
  std::string resource(const Type& type) {
    std::string name = "the_" + type.name();
    if (!resources_.insert(name).second) return name;
    constexpr const char* formats[] = {"", ", r32i", ", r32ui", ", r32f"};
    const char* format = type.kind() == Type::Kind::image ? formats[static_cast<int>(type.scalar_kind())] : "";
    declarations_ += fmt::format("layout(binding = 0{}) uniform {} {};\n", format, type.name(), name);
    mentions_ += name + "; ";  // glslang orders variables by their first use.
    return name;
  }

  std::string argument(const glsl::BuiltinParameter& parameter, std::size_t position) {
    constexpr const char* sources[] = {"bools", "ints", "uints", "floats", "doubles"};
    const Type type = parameter.type.type();
    if (type.is_opaque()) return resource(type);
    switch (parameter.constraint) {
      case glsl::Constraint::texel_offset:
      case glsl::Constraint::component: return type.name() + "(2)";
      case glsl::Constraint::gather_offsets: return "ivec2[](ivec2(1, 2), ivec2(3, 4), ivec2(5, 6), ivec2(-1, -2))";
      case glsl::Constraint::memory: return "an_" + type.name();
      case glsl::Constraint::interpolant: return fmt::format("varying{}", type.rows());
      default: return fmt::format("{}({}[{}])", type.name(), sources[static_cast<int>(type.scalar_kind())], position);
    }
  }

  std::string kept(const Type& type, const std::string& value) {
    const std::string place = fmt::format("results[{}]", next_result_++);
    if (type.is_matrix()) return fmt::format("{} = dmat4({}); ", place, value);
    const std::string number = type.with_scalar_kind(ScalarKind::float64).name();
    const std::string components = std::string("xyzw").substr(0, type.rows());
    if (type.scalar_kind() != ScalarKind::boolean)
      return fmt::format("{}[0].{} = {}({}); ", place, components, number, value);
    return fmt::format("{0}[0].{1} = mix({2}(0), {2}(1), {3}); ", place, components, number, value);
  }

  void add(const glsl::Overload& overload) {
    std::string before, arguments, after;
    for (std::size_t i = 0; i < overload.parameters().size(); ++i) {
      const glsl::BuiltinParameter& parameter = overload.parameters()[i];
      const std::string output = fmt::format("out{}", i);
      const bool is_output = parameter.direction == glsl::Direction::out;
      arguments += (i > 0 ? ", " : "") + (is_output ? output : argument(parameter, i));
      if (!is_output) continue;
      before += fmt::format("{} {}; ", parameter.type.type().name(), output);
      after += kept(parameter.type.type(), output);
    }
    const std::string call = fmt::format("{}({})", overload.name(), arguments);
    const Type result = overload.result.type();
    calls_ += "{ " + before + (result.is_void() ? call + "; " : kept(result, call)) + after + "}\n";
  }

  std::set<std::string> resources_;
  std::string declarations_, mentions_, calls_;
  int next_result_ = 0;
};

struct Effect {
  std::uint64_t hash;  ///< Of the instruction and of all that it is computed from.
  SourceLocation location;
};

std::vector<Effect> effects_of(const std::shared_ptr<const glsl::Shader>& shader, const Profile& profile) {
  Diagnostics diagnostics;
  const glsl::Program linked = glsl::link_objects({&shader, 1}, {.separable = true}, profile, diagnostics);
  REQUIRE_THAT(diagnostics.text(), Catch::Equals(""));
  const interp::ir::Program program = interp::lower_glsl(
      *linked.stages[Stage::fragment], linked.layout.stage(Stage::fragment).linkage, interp::Fidelity::folded);
  std::vector<std::uint64_t> hashes;
  std::vector<Effect> effects;
  for (const interp::ir::Instruction& instruction : program.instructions) {
    std::uint64_t hash = static_cast<int>(instruction.opcode) << 16 | instruction.variant << 8 | instruction.detail;
    const auto mix = [&](std::uint64_t value) { hash = (hash ^ hash >> 29) * 0x9E3779B97F4A7C15 + value; };
    mix(instruction.immediate);
    std::vector<std::uint64_t> operands;
    for (const interp::ir::Value operand : program.operands(hashes.size())) operands.push_back(hashes[operand]);
    // The builder orders these by when each was made.
    if (instruction.operation() == Operation::and_word) std::sort(operands.begin(), operands.end());
    for (const std::uint64_t operand : operands) mix(operand);
    hashes.push_back(hash);
    const auto opcode = instruction.opcode;
    if (opcode == interp::ir::Opcode::store || opcode == interp::ir::Opcode::image) {
      effects.push_back({hash, instruction.location});
    }
  }
  return effects;
}

}  // namespace

TEST_CASE("every built-in function lowers to the same operations from GLSL and from glslang's SPIR-V") {
  Profile profile = full_profile(Api::core, 46);
  Limits& limits = profile.limits;
  limits.max_texture_image_units = limits.max_fragment_image_uniforms = limits.max_combined_image_uniforms = 64;
  limits.max_combined_shader_output_resources = 128;
  const std::string source = CallsOfEverything().source();
  const glsl::SourceText text{"calls", "#version 460\n" + source};
  Diagnostics diagnostics;
  const auto from_glsl = glsl::compile(Stage::fragment, {&text, 1}, profile, diagnostics);
  const auto from_spirv =
      spirv::specialize("module", compiled_by_glslang("frag", source), Stage::fragment, {}, profile, diagnostics);
  REQUIRE_THAT(diagnostics.text(), Catch::Equals(""));

  const std::vector<Effect> expected = effects_of(from_glsl, profile);
  const std::vector<Effect> observed = effects_of(from_spirv, profile);
  CHECK(expected.size() > 5000);
  REQUIRE(observed.size() == expected.size());
  std::set<std::string> differing;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    const SourceLocation where = expected[i].location;
    if (observed[i].hash != expected[i].hash) differing.insert(where.file->position(where.offset).line_text + "\n");
  }
  CAPTURE(differing);
  CHECK(differing.empty());
}

}  // namespace refgl::test
