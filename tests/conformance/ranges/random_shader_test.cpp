#include <catch2/catch.hpp>
#include <random>

#include "tests/conformance/ranges/ranged_rig.hpp"

namespace refgl::conformance {
namespace {

/// Fragment shaders over the floats a, b and c and the int n.
class ShaderWriter {
 public:
  ShaderWriter(unsigned seed, bool es) : random_(seed), es_(es) {}

  std::string shader() {
    std::string text = es_ ? "#version 320 es\nprecision mediump float;\n" : "#version 460\n";
    text += "in vec3 v; out vec4 o; void main() { float a = v.x, b = v.y, c = v.z; int n = 1; float t[20];\n";
    text += "for (int i = 0; i < 20; ++i) t[i] = float(i);\n";
    for (int i = 0; i < 4; ++i) text += expand("S", 4);
    return text + "o = vec4(a, b, c, n); }";
  }

 private:
  const char* pick(std::initializer_list<const char*> choices) { return choices.begin()[random_() % choices.size()]; }

  const char* production(char symbol, int depth) {
    if (symbol == 'V') return pick({"a", "b", "c"});
    if (symbol == 'B') return pick({"F < F", "F >= F", "floor(F) == 1.0", "(I & 1) == 0", "(F > 0.0 && F < 1.0)"});
    if (symbol == 'I')
      return depth <= 0 ? "n" : pick({"n", "int(F)", "(I + I)", "(I * 3)", "(I >> 1)", "abs(I) % 5", "min(I, 2)"});
    if (symbol == 'S' && depth <= 2) return pick({"V = F;\n", "V += F;\n", "n = I;\n", "t[I & 15] = F;\n"});
    if (symbol == 'S') {
      return pick({"V = F;\n", "V = F;\n", "if (B) { S } else { S }\n", "if (B && c > 1.5) discard;\n",
                   "for (int i = 0; i < 3; ++i) { S if (B) break; float s = a; a = b; b = s; }\n",
                   "switch (I) { case 0: S case 1: S break; default: S }\n"});
    }
    if (depth <= 0) return pick({"a", "b", "c", "a", "b", "c", "0.5", "1.0", "0.3", "2.0"});
    if (!es_ && random_() % 12 == 0)
      return pick({"float(double(F) * F + 0.1lf)", "float(sqrt(abs(double(F))) / 3.0lf)", "float(floor(double(F)))"});
    return pick({"V",
                 "V",
                 "(F + F)",
                 "(F - F + V)",
                 "(F * F)",
                 "(V * V * F)",
                 "(F / (1.0 + abs(V)))",
                 "(V / V)",
                 "(-F)",
                 "fma(V, F, V)",
                 "min(F, F)",
                 "max(F, 0.0)",
                 "clamp(F, -1.0, 1.0)",
                 "mix(V, F, V)",
                 "step(V, F)",
                 "smoothstep(0.0, 1.0, F)",
                 "floor(F)",
                 "ceil(F)",
                 "round(F)",
                 "roundEven(F)",
                 "trunc(F)",
                 "fract(F)",
                 "mod(F, 0.5)",
                 "sign(F)",
                 "sqrt(abs(F))",
                 "inversesqrt(V * V + 1.0)",
                 "exp(F)",
                 "exp2(V)",
                 "log(abs(F))",
                 "log2(V)",
                 "pow(abs(V), V)",
                 "sin(F)",
                 "sin(9.0 * V)",
                 "cos(40.0 * V)",
                 "cos(F)",
                 "tan(V)",
                 "asin(V)",
                 "acos(V)",
                 "atan(F)",
                 "atan(V, V)",
                 "sinh(V)",
                 "cosh(V)",
                 "tanh(V)",
                 "asinh(V)",
                 "acosh(V)",
                 "atanh(V)",
                 "normalize(vec2(V, F)).y",
                 "(B ? F : V)",
                 "float(I)",
                 "t[I & 15]",
                 "ldexp(V, n & 3)",
                 "intBitsToFloat(floatBitsToInt(F))",
                 "unpackHalf2x16(packHalf2x16(vec2(V, F))).y",
                 "unpackUnorm4x8(packUnorm4x8(vec4(F))).z",
                 "dFdx(F)"});
  }

  std::string expand(std::string_view pattern, int depth) {
    std::string text;
    for (std::size_t i = 0; i < pattern.size(); ++i) {
      const bool in_name = i > 0 && std::isalnum(pattern[i - 1]) != 0;
      const bool is_symbol = !in_name && std::string_view("SFIBV").find(pattern[i]) != std::string_view::npos;
      text += is_symbol ? expand(production(pattern[i], depth), depth - 1) : std::string(1, pattern[i]);
    }
    return text;
  }

  std::mt19937 random_;
  bool es_;
};

TEST_CASE("refgl's result for any inputs from their ranges is one of a random shader's outcomes") {
  const char* const count = std::getenv("REFGL_RANDOM_SHADERS");
  int outputs = 0, narrow = 0;
  for (int seed = 0; seed < (count != nullptr ? std::atoi(count) : 60); ++seed) {
    const std::string source = ShaderWriter(seed, seed % 4 == 3).shader();
    RangedRig rig(Stage::fragment, source);
    std::mt19937 random(seed);
    RigInputs ranges(48), points(48);
    for (std::size_t i = 0; i < 3 * ranges.size(); ++i) {
      const auto whole = [&](int reach) {
        return static_cast<float>(static_cast<int>(random() % (2 * reach + 1)) - reach);
      };
      const float middle = random() % 3 == 0 ? whole(4) / 2 : whole(2000) / 999;
      const float radius = random() % 2 == 0 ? 0 : std::ldexp(1.0F, -static_cast<int>(8 + random() % 14));
      ranges[i / 3].push_back(between(middle - radius, middle + radius));
      points[i / 3].push_back(exactly(middle + radius * whole(2) / 2));
    }
    const std::vector<RigOutcomes> permitted = rig.run(ranges);
    const RigOutcomes own = rig.run_exactly(points);
    for (std::size_t lane = 0; lane < own.size(); ++lane) {
      if (!permits(permitted[lane], own[lane])) FAIL("seed " << seed << ", lane " << lane << "\n" << source);
      for (const WordRange range : permitted[lane][0].outputs) {
        ++outputs;
        narrow += range.interval().high - range.interval().low < 0.05 ? 1 : 0;
      }
    }
    for (const Isa isa : present_isas()) {
      rig.isa = isa;
      if (rig.run(ranges) != permitted) FAIL("seed " << seed << " depends on the instruction set\n" << source);
    }
  }
  CHECK(narrow > outputs * 3 / 4);
}

}  // namespace
}  // namespace refgl::conformance
