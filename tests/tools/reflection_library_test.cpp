#include <catch2/catch.hpp>

#include "tests/support/folders.hpp"
#include "tests/support/run_program.hpp"

TEST_CASE("a program that links librefgl.so reflects shaders without a context") {
  const refgl::test::ScratchFolder folder;
  folder.write("user.cpp", R"source(
    #include <cstdio>
    #include <refgl/reflection.hpp>
    using namespace refgl::reflection;
    int main() {
      const Program program = reflect({{Stage::vertex, "#version 460\n"
          "layout(std430, binding = 2) buffer B { float f; vec3 v; }; layout(location = 5) uniform mat2 m;"
          "void main() { f = m[0].x; }"}});
      const Block& block = program.storage_blocks.at(0);
      std::printf("%d %s %d %d\n", program.links, block.name.c_str(), block.binding, block.data_size);
      for (const Variable& v : block.members) std::printf("%s %d %zu\n", v.type.c_str(), v.offset, v.referenced_by.size());
      std::printf("%d %d\n", program.uniforms.at(0).location, reflect({{Stage::fragment, "wrong"}}).compiles);
    })source");
  const std::string build = refgl::test::build_folder();
  const refgl::test::ProgramResult result =
      folder.run("c++ -std=c++17 user.cpp -I'" + refgl::test::source_folder() + "/include' -L'" + build +
                 "' -lrefgl -o user && LD_LIBRARY_PATH='" + build + "' ./user");
  INFO(result.errors);
  CHECK(result.output == "1 B 2 32\nfloat 0 1\nvec3 16 0\n5 0\n");
}
