#include "glsl/builtin_variables.hpp"

#include <catch2/catch.hpp>

namespace refgl::test {
namespace {

std::string builtin_type(std::string_view name, Stage stage, LanguageVersion version,
                         const glsl::ExtensionSet& extensions = {}) {
  const Profile profile = full_profile(Api::compatibility, 46);
  const auto found = glsl::find_builtin_variable(name, {stage, version, profile, extensions});
  return found ? found->variable.type.name() : "none";
}

TEST_CASE("a built-in variable exists only in its stages and versions") {
  CHECK(builtin_type("gl_Position", Stage::vertex, {460}) == "vec4");
  CHECK(builtin_type("gl_Position", Stage::fragment, {460}) == "none");
  CHECK(builtin_type("gl_Position", Stage::tess_control, {460}) == "none");
  CHECK(builtin_type("gl_Vertex", Stage::vertex, {150, false, true}) == "vec4");
  CHECK(builtin_type("gl_Vertex", Stage::vertex, {150}) == "none");
  CHECK(builtin_type("gl_FragColor", Stage::fragment, {100, true}) == "vec4");
  CHECK(builtin_type("gl_FragColor", Stage::fragment, {300, true}) == "none");
  CHECK(builtin_type("gl_TessLevelOuter", Stage::tess_evaluation, {320, true}) == "float[4]");
  CHECK(builtin_type("gl_SampleID", Stage::fragment, {330}) == "none");
  glsl::ExtensionSet extensions;
  extensions.enabled.set(static_cast<std::size_t>(Extension::ARB_sample_shading));
  CHECK(builtin_type("gl_SampleID", Stage::fragment, {330}, extensions) == "int");
}

TEST_CASE("built-in constants come from the profile") {
  Profile profile = full_profile(Api::es, 32);
  profile.limits.max_vertex_output_components = 72;
  const auto found =
      glsl::find_builtin_variable("gl_MaxVertexOutputVectors", {Stage::fragment, {300, true}, profile, {}});
  const Variable variable = found.value_or(glsl::BuiltinDeclaration{}).variable;
  CHECK(variable.initializer == Constant{18});
  CHECK(variable.qualifiers.precision == Precision::medium);
}

TEST_CASE("gl_PerVertex has the members of its version") {
  const Profile profile = full_profile(Api::compatibility, 46);
  const auto count = [&](Stage stage, Storage storage, LanguageVersion version) {
    return glsl::builtin_block_members("gl_PerVertex", storage, {stage, version, profile, {}}).size();
  };
  CHECK(count(Stage::geometry, Storage::input, {150}) == 3);
  CHECK(count(Stage::geometry, Storage::input, {450}) == 4);
  CHECK(count(Stage::geometry, Storage::output, {450, false, true}) == 11);
  CHECK(count(Stage::geometry, Storage::output, {320, true}) == 1);
  CHECK(count(Stage::vertex, Storage::input, {450}) == 0);
}

}  // namespace
}  // namespace refgl::test
