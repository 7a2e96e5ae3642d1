#include "types/type.hpp"

#include <catch2/catch.hpp>

#include "types/profile.hpp"

namespace refgl {

TEST_CASE("types have the names and enums of OpenGL 4.6 table 7.3") {
  const Type matrix = Type::matrix(ScalarKind::float32, 2, 3);
  CHECK(matrix.name() == "mat2x3");
  CHECK(matrix.gl_enum() == 0x8B65);
  CHECK(matrix.element().name() == "vec3");
  const Type shadow = Type::sampler(ScalarKind::float32, {Dimension::d2, true, false, true});
  CHECK(shadow.name() == "sampler2DArrayShadow");
  CHECK(shadow.gl_enum() == 0x8DC4);
  CHECK(Type::image(ScalarKind::uint32, {Dimension::buffer}).gl_enum() == 0x9067);
  CHECK(Type::array(Type::array(Type::vector(ScalarKind::int32, 3), 4), 2).name() == "ivec3[2][4]");
}

TEST_CASE("a double is two words, and counts stop growing instead of overflowing") {
  const Type pair =
      Type::structure({"S", {{"a", Type::vector(ScalarKind::float64, 3)}, {"b", Type::atomic_counter()}}});
  CHECK(Type::array(pair, 5).component_count() == 20);
  CHECK(Type::array(pair, 5).word_count() == 35);
  CHECK(Type::array(Type::array(Type::array(pair, 0x7FFFFFFF), 0x7FFFFFFF), 0x7FFFFFFF).word_count() == 1LL << 40);
}

TEST_CASE("structures from two declarations differ in one shader and match across shaders") {
  const auto declare = [](const char* member) {
    return Type::structure({"S", {{member, Type::scalar(ScalarKind::float32)}}});
  };
  CHECK_FALSE(declare("x") == declare("x"));
  CHECK(same_across_shaders(declare("x"), declare("x")));
  CHECK_FALSE(same_across_shaders(declare("x"), declare("y")));
}

TEST_CASE("a profile accepts the language versions of its API") {
  const Profile core = full_profile(Api::core, 33);
  CHECK(core.accepts({330}));
  CHECK_FALSE(core.accepts({400}));
  CHECK_FALSE(core.accepts({200}));
  CHECK_FALSE(core.accepts({330, false, true}));
  const Profile es = full_profile(Api::es, 30);
  CHECK(es.accepts({100, true}));
  CHECK(es.accepts({300, true}));
  CHECK_FALSE(es.accepts({310, true}));
  CHECK_FALSE(es.accepts({110}));
}

}  // namespace refgl
