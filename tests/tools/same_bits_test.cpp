// The quick part of tools/same-bits: one build, on each instruction set, thread count and floating-point mode.
#include <algorithm>
#include <catch2/catch.hpp>

#include "tests/support/folders.hpp"
#include "tests/support/run_program.hpp"

using namespace refgl;

TEST_CASE("each scene and each of a seeded corpus has one hash, whatever mode the caller has set") {
  const test::ScratchFolder folder;
  REQUIRE(folder.run("refgl generate --seed 1 --count 30 --kind scene -o corpus").status == 0);
  const test::ProgramResult hashes = folder.run("'" + test::build_folder() + "/refgl_hashes' corpus/* '" +
                                                test::source_folder() + "'/conformance/scenes/*.shader_test");
  CHECK(hashes.errors.empty());
  CHECK(hashes.status == 0);
  CHECK(std::ranges::count(hashes.output, '\n') >= 45);
}
