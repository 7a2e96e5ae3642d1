// `generate`, `reduce`, and the faults of real drivers that conformance/faults holds.
#include <catch2/catch.hpp>
#include <filesystem>
#include <set>

#include "conformance/image.hpp"
#include "conformance/text_file.hpp"
#include "tests/support/folders.hpp"
#include "tests/support/rule_coverage.hpp"
#include "tests/support/run_program.hpp"

using namespace refgl;
using Catch::Contains;

namespace {

const std::string faults = test::source_folder() + "/conformance/faults";

/// The cells of each row of a table that names a file of conformance/faults.
std::vector<std::vector<std::string>> documented_faults() {
  const std::string page = conformance::read_text_file(test::source_folder() + "/docs/driver-faults.md").text;
  std::vector<std::vector<std::string>> rows;
  for (std::size_t at = 0; (at = page.find("\n| [", at)) != std::string::npos;) {
    std::vector<std::string>& cells = rows.emplace_back();
    for (at += 2; page[at] != '\n';) {
      const std::size_t end = page.find('|', at);
      cells.push_back(page.substr(at + 1, end - at - 2));
      at = end + 1;
    }
    cells[0] = cells[0].substr(1, cells[0].find(']') - 1);
  }
  return rows;
}

std::string diff_on_recording(const std::string& driver, const std::string& files) {
  return "refgl diff --no-images --driver 'recorded:" + faults + "/recordings/" + driver + ".run' " + files;
}

}  // namespace

TEST_CASE("a seed gives the same inputs everywhere, and they are well defined") {
  const test::ScratchFolder folder;
  REQUIRE(folder.run("refgl generate --seed 1 --count 8 -o inputs").status == 0);
  CHECK(conformance::hash_of(folder.run("LC_ALL=C sh -c 'cat inputs/*'").output) == "83c02250ee4ad2e9c21bfd8b86050c2d");
  CHECK(folder.run("refgl generate --seed 3 --kind scene -o -").output == folder.read("inputs/scene-3.shader_test"));
  const test::ProgramResult judged = folder.run("refgl diff inputs --driver refgl");
  CHECK_THAT(judged.output, Catch::EndsWith("\n24 identical\n") && !Contains("both"));
}

TEST_CASE("generate and reduce name what is wrong with a call") {
  const test::ScratchFolder folder;
  folder.write("fine.glcalls", "glFlush()\n");
  const auto [arguments, message] = GENERATE(table<std::string, std::string>(
      {{"generate --seed x", "--seed takes a number"},
       {"generate --seed 4294967295 --count 2", "the last seed is 4294967295"},
       {"generate --seed 1 --kind mesh", "--kind takes block, calls or scene"},
       {"generate --seed 1 -o -", "one --kind"},
       {"generate --seed 1 -o fine.glcalls", "cannot make the folder"},
       {"reduce fine.glcalls --driver refgl", "no violation to reduce: the verdict on refgl is identical"},
       {"reduce fine.glcalls --rule nothing", "there is no rule nothing"},
       {"reduce fine.glcalls -o small.frag", "must end as fine.glcalls does"}}));
  const test::ProgramResult result = folder.run("refgl " + arguments);
  CHECK(result.status == 2);
  CHECK_THAT(result.errors, Contains(message));
}

TEST_CASE("reduce shrinks a scene on which a driver loses a draw") {
  const test::ScratchFolder folder;
  folder.write("lost.shader_test",
               "[require]\nGLSL >= 3.30\nSIZE 4 4\n[vertex shader passthrough]\n[fragment shader]\nout vec4 color;\n"
               "// FAULT lose the draw\nvoid main() {\n  color = vec4(0.25);\n  color += cos(gl_FragCoord);\n}\n"
               "[test]\nenable GL_BLEND\ndraw rect -1 -1 1 2\ndraw rect 0 -1 1 2\nprobe all rgba 0 0 0 0\n");
  const std::string driver = " --driver '" + test::build_folder() + "/libfaulty_driver.so'";
  REQUIRE(folder.run("refgl reduce lost.shader_test" + driver).status == 0);
  const std::string reduced = folder.read("lost.reduced.shader_test");
  CHECK_THAT(reduced, Contains("\n# On refgl") && !Contains("cos") && !Contains("probe all") && !Contains("GL_BLEND"));
  CHECK(reduced.find("draw rect") == reduced.rfind("draw rect"));
  CHECK(folder.run("refgl diff lost.reduced.shader_test" + driver).status == 1);
  CHECK(folder.run("refgl diff lost.reduced.shader_test --driver refgl").status == 0);
}

TEST_CASE("refgl has none of the listed faults, and the recorded drivers are convicted of theirs") {
  const test::ScratchFolder folder;
  const std::vector<std::vector<std::string>> rows = documented_faults();
  std::set<std::string> listed = {"recordings"}, present;
  for (const std::vector<std::string>& cells : rows) listed.insert(cells[0]);
  for (const auto& entry : std::filesystem::directory_iterator(faults)) present.insert(entry.path().filename());
  CHECK(listed == present);

  const test::ProgramResult own = folder.run("refgl diff '" + faults + "' --driver refgl");
  CHECK_THAT(own.output, Catch::EndsWith("\n" + std::to_string(rows.size()) + " identical\n") && !Contains("  on "));
  for (const std::string driver : {"llvmpipe", "softpipe", "zink", "ANGLE"}) {
    std::string files;
    int count = 0;
    for (const std::vector<std::string>& cells : rows) {
      const bool is_mesa = cells[1].starts_with("Mesa") && driver != "ANGLE";
      if (!is_mesa && cells[1].find(driver) == std::string::npos) continue;
      files += " '" + faults + "/" + cells[0] + "'";
      ++count;
    }
    const test::ProgramResult judged = folder.run(diff_on_recording(driver, files));
    CHECK_THAT(judged.output, Catch::EndsWith("\n" + std::to_string(count) + " violation\n"));
  }
}

TEST_CASE("a driver is not convicted of what its own specification leaves open") {
  const test::ScratchFolder folder;
  const auto on = [&](const std::string& driver, const std::string& files) {
    return folder.run(diff_on_recording(driver, files)).output;
  };
  const std::string infinite =
      on("ANGLE", "'" + test::source_folder() + "/tests/tools/stored/infinite-uniform.shader_test'");
  CHECK_THAT(infinite, Contains("line 18") && Contains("uniform-value-finite") && Catch::EndsWith("\n1 undefined\n"));
  test::record_triggered("uniform-value-finite");
  CHECK_THAT(
      on("softpipe", "'" + faults + "/negative-range-offset.glcalls' '" + faults + "/unbinding-checks-offset.glcalls'"),
      Catch::EndsWith("\n2 inconclusive\n"));
}
