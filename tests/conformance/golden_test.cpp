// The probes of conformance/scenes show that the images are right; the goldens show that they do not change.
#include <catch2/catch.hpp>
#include <filesystem>

#include "base/isa.hpp"
#include "conformance/scene/outcome.hpp"
#include "conformance/scene/scene.hpp"
#include "tests/support/folders.hpp"

namespace refgl::conformance {

TEST_CASE("every scene passes its probes and gives its golden on each instruction set and thread count") {
  const std::filesystem::path folder = test::source_folder() + "/conformance";
  int scenes = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder / "scenes")) {
    const Scene scene = parse_scene(read_text_file(entry.path()));
    const std::string golden = hash_of(read_png(folder / "goldens" / entry.path().filename().replace_extension("png")));
    for (const Isa isa : present_isas()) {
      for (const char* threads : {"1", "2", "7"}) {
        CAPTURE(scene.name, to_string(isa), threads);
        Driver refgl = driver_named("refgl");
        refgl.environment = {{"REFGL_ISA", std::string(to_string(isa))}, {"REFGL_THREADS", threads}};
        const Outcome outcome = run_scene(scene, refgl, 600);
        CHECK(outcome.reason.empty());
        CHECK(outcome.failures.empty());
        CHECK(hash_of(outcome.image) == golden);
      }
    }
    ++scenes;
  }
  CHECK(scenes >= 12);
}

}  // namespace refgl::conformance
