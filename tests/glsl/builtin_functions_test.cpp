#include <set>

#include "glsl/builtins/overloads.hpp"
#include "tests/glsl/checker.hpp"

namespace refgl::test {
namespace {

/// Each is a constant expression that is true by the specification's definitions.
void check_all_true(std::initializer_list<std::string_view> claims) {
  for (const std::string_view claim : claims) {
    const auto shader = compile_valid(fmt::format("vert 460: void main() {{ bool b = {}; }}", claim));
    const glsl::Expression& value = shader->functions.at(0).body.value().children.at(0).expressions.at(0);
    INFO(claim);
    CHECK(value.value == Constant{scalar_true});
  }
}

bool is_offered(std::string_view prototype, LanguageVersion version, Stage stage, std::optional<Extension> with = {}) {
  glsl::ExtensionSet extensions;
  if (with) extensions.enabled.set(static_cast<std::size_t>(*with));
  const std::size_t start = prototype.find(' ') + 1;
  for (const glsl::Overload& overload : glsl::overloads_named(prototype.substr(start, prototype.find('(') - start))) {
    if (overload.prototype() == prototype) return overload.offer(version, extensions, stage) != nullptr;
  }
  FAIL("there is no " << prototype);
  return false;
}

TEST_CASE("no two overloads of a built-in function take the same types") {
  std::set<std::string> signatures;
  for (const glsl::Overload& overload : glsl::all_overloads()) {
    const std::string prototype = overload.prototype();
    if (!signatures.insert(prototype.substr(prototype.find(' '))).second) FAIL(prototype);
  }
  CHECK(glsl::overloads_named("imageLoad").size() == 33);  // GLSL 4.60 §8.12
  CHECK(glsl::overloads_named("sine").empty());
}

TEST_CASE("a built-in function is offered by version, profile, extension and stage") {
  constexpr std::string_view legacy = "vec4 texture2D(sampler2D, vec2)";
  CHECK(is_offered(legacy, {100, true}, Stage::vertex));
  CHECK_FALSE(is_offered(legacy, {300, true}, Stage::vertex));
  CHECK_FALSE(is_offered(legacy, {460}, Stage::vertex));
  CHECK(is_offered(legacy, {460, false, true}, Stage::vertex));
  constexpr std::string_view explicit_lod = "vec4 texture2DLod(sampler2D, vec2, float)";
  CHECK(is_offered(explicit_lod, {110}, Stage::vertex));
  CHECK_FALSE(is_offered(explicit_lod, {110}, Stage::fragment));
  CHECK(is_offered(explicit_lod, {110}, Stage::fragment, Extension::ARB_shader_texture_lod));
  CHECK_FALSE(is_offered("float texture(samplerCubeShadow, vec4, float)", {460}, Stage::vertex));
  CHECK_FALSE(is_offered("double sqrt(double)", {330}, Stage::vertex));
  CHECK(is_offered("dvec2 fma(dvec2, dvec2, dvec2)", {330}, Stage::vertex, Extension::ARB_gpu_shader_fp64));
  CHECK(is_offered("void imageStore(iimageCubeArray, ivec3, ivec4)", {320, true}, Stage::compute));
  CHECK(is_offered("vec4 textureGatherOffsets(sampler2DArrayShadow, vec3, float, ivec2[4])", {400}, Stage::vertex));
}

TEST_CASE("operators and constructors follow GLSL 4.60 §5.4, §5.9 and §5.10") {
  check_all_true({
      "mat2x3(1, 2, 3, 4, 5, 6) * vec2(1, 10) == vec3(41, 52, 63)",
      "vec3(1, 10, 100) * mat2x3(1, 2, 3, 4, 5, 6) == vec2(321, 654)",
      "mat3x2(1, 2, 3, 4, 5, 6) * mat2x3(1, 0, 1, 0, 2, 0) == mat2(6, 8, 6, 8)",
      "2.0 - mat2(1, 2, 3, 4) == mat2(1, 0, -1, -2)",
      "mat3(mat2(1, 2, 3, 4)) == mat3(1, 2, 0, 3, 4, 0, 0, 0, 1)",
      "mat2x3(2) == mat2x3(2, 0, 0, 0, 2, 0)",
      "ivec3(mat2(1.9, -1.9, 3, 4)) == ivec3(1, -1, 3)",
      "bvec3(0.0, -0.0, 0.5) == bvec3(false, false, true) && vec2(true, false) == vec2(1, 0)",
      "uint(-1) == 0xFFFFFFFFu && (ivec2(-8, 8) >> 2u) == ivec2(-2, 2) && 0x80000000u >> 31 == 1u",
      "float[](0.0, 1.0) == float[](-0.0, 1.0) && vec2(1, 2) != vec2(1, 3)",
  });
}

TEST_CASE("sums go from the left and a product rounds before it is added") {
  check_all_true({
      "dot(vec3(16777216, 1, -16777216), vec3(1)) == 0.0",
      "(mat3(16777216, 0, 0, 1, 0, 0, -16777216, 0, 0) * vec3(1)).x == 0.0",
      "4097.0 * 4097.0 - 16785408.0 == 0.0 && fma(4097.0, 4097.0, -16785408.0) == 1.0",
  });
}

TEST_CASE("the common and geometric functions follow GLSL 4.60 §8.3 and §8.5") {
  check_all_true({
      "sign(vec3(-3, 0, 2)) == vec3(-1, 0, 1) && sign(ivec3(-3, 0, 2)) == ivec3(-1, 0, 1)",
      "fract(-0.25) == 0.75 && mod(vec2(-1, 7), 3.0) == vec2(2, 1)",
      "roundEven(vec2(3.5, 4.5)) == vec2(4) && trunc(-1.5) == -1.0 && ceil(-1.5lf) == -1.0lf",
      "mix(2.0, 6.0, 0.25) == 3.0 && mix(ivec2(1), ivec2(2), bvec2(true, false)) == ivec2(2, 1)",
      "step(1.0, vec3(0, 1, 2)) == vec3(0, 1, 1) && smoothstep(0.0, 4.0, vec3(-1, 1, 5)) == vec3(0, 0.15625, 1)",
      "isinf(-1.0 / 0.0) && isnan(0.0 / 0.0) && !isnan(1.0) && ldexp(0.75, 4) == 12.0",
      "length(vec2(3, 4)) == 5.0 && distance(1.0, 4.0) == 3.0 && normalize(vec3(0, -7, 0)) == vec3(0, -1, 0)",
      "cross(vec3(1, 2, 3), vec3(4, 5, 6)) == vec3(-3, 6, -3)",
      "faceforward(2.0, 1.0, -1.0) == 2.0 && faceforward(2.0, 1.0, 0.0) == -2.0",
      "reflect(vec2(1, -1), vec2(0, 1)) == vec2(1, 1)",
      "refract(vec2(0, -1), vec2(0, 1), 0.5) == vec2(0, -1) && refract(vec2(1, 0), vec2(0, 1), 2.0) == vec2(0)",
  });
}

TEST_CASE("the matrix functions follow GLSL 4.60 §8.6") {
  check_all_true({
      "outerProduct(vec3(1, 2, 3), vec2(1, 10)) == mat2x3(1, 2, 3, 10, 20, 30)",
      "transpose(mat2x3(1, 2, 3, 4, 5, 6)) == mat3x2(1, 4, 2, 5, 3, 6)",
      "determinant(mat3(2, 0, 1, 1, 3, 2, 1, 1, 4)) == 18.0",
      "inverse(mat2(1, 2, 3, 4)) == mat2(-2, 1, 1.5, -0.5)",
      "mat4(1,2,0,1,1,3,1,1,2,4,1,5,0,1,1,1) * inverse(mat4(1,2,0,1,1,3,1,1,2,4,1,5,0,1,1,1)) == mat4(1)",
  });
}

TEST_CASE("the packing and integer functions follow GLSL 4.60 §8.4 and §8.8") {
  check_all_true({
      "packUnorm4x8(vec4(0, 1, 0.2, 2)) == 0xFF33FF00u && packSnorm2x16(vec2(-1, 1)) == 0x7FFF8001u",
      "unpackSnorm4x8(0x7F008180u) == vec4(-1, -1, 0, 1) && unpackUnorm2x16(0xFFFF0000u) == vec2(0, 1)",
      "packHalf2x16(vec2(1, -2)) == 0xC0003C00u && unpackHalf2x16(0xC0003C00u) == vec2(1, -2)",
      "packDouble2x32(uvec2(0, 0x3FF00000)) == 1.0lf && unpackDouble2x32(2.0lf) == uvec2(0, 0x40000000)",
      "bitfieldExtract(0xF0, 4, 4) == -1 && bitfieldExtract(0xF0u, 4, 4) == 15u",
      "bitfieldExtract(-1, 32, 0) == 0 && bitfieldExtract(-5, 0, 32) == -5",
      "bitfieldInsert(-1, 0x12, 4, 4) == 0xFFFFFF2F",
      "bitfieldInsert(1, 2, 0, 32) == 2 && bitfieldInsert(1, 2, 0, 0) == 1",
      "bitfieldReverse(3u) == 0xC0000000u && bitCount(-1) == 32 && findLSB(ivec2(0, 12)) == ivec2(-1, 2)",
      "findMSB(ivec4(0, -1, -5, 5)) == ivec4(-1, -1, 2, 2) && findMSB(0x80000000u) == 31",
  });
}

}  // namespace
}  // namespace refgl::test
