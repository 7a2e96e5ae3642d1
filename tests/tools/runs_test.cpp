// refgl diff, record and merge over many inputs, on a driver whose faults the scenes choose.
#include <catch2/catch.hpp>

#include "tests/support/folders.hpp"
#include "tests/support/rule_coverage.hpp"
#include "tests/support/run_program.hpp"
#include "tools/refgl/json_output.hpp"

namespace refgl::tools {
namespace {

using Catch::Contains;
using Words = std::vector<std::string>;

std::string scene_with(const std::string& fault, const std::string& commands = "") {
  return "[require]\nGLSL >= 3.30\nSIZE 8 4\n[vertex shader passthrough]\n[fragment shader]\n#version 330\n// FAULT " +
         fault +
         "\nuniform vec4 paint;\nout vec4 color;\nvoid main() { color = paint; }\n"
         "[test]\nuniform vec4 paint 0 1 0 1\ndraw rect -1 -1 2 2\n" +
         commands;
}

/// Has the faulty driver as ./faulty.so.
struct Lab : test::ScratchFolder {
  Lab() { run("ln -s '" + test::build_folder() + "/libfaulty_driver.so' faulty.so"); }

  void add(const std::string& name, const std::string& fault, const std::string& commands = "") const {
    write(name + ".shader_test", scene_with(fault, commands));
  }

  test::ProgramResult diff(const std::string& arguments) const {
    return run("refgl diff --driver ./faulty.so " + arguments);
  }
};

Words column(const test::ProgramResult& result, const char* member) {
  CAPTURE(result.output, result.errors);
  const Json report = Json::parse(result.output);
  Words words;
  for (const Json& entry : report.at("results")) words.push_back(entry.at(member));
  return words;
}

void check_refusal(const test::ProgramResult& result, const std::string& message) {
  CHECK(result.status == 2);
  CHECK_THAT(result.errors, Contains(message));
}

}  // namespace

TEST_CASE("how a driver's run ends decides the verdict") {
  const Lab lab;
  const auto [fault, commands, status, verdict, rule, reason] =
      GENERATE(table<std::string, std::string, int, std::string, std::string, std::string>({
          {"crash", "", 1, "violation", "crash-without-cause", "Segmentation fault"},
          {"error", "", 1, "violation", "error-without-cause", "line 13"},
          {"wrong type", "active uniform paint GL_UNIFORM_TYPE GL_FLOAT_VEC4", 1, "violation", "program-state-declared",
           "the driver gave 5124; refgl 35666"},
          {"kill", "", 3, "inconclusive", "", "for want of memory"},
          {"out of memory", "", 3, "unsupported", "", "out of memory"},
          {"none", "line width -1", 0, "identical", "", "both stop"},
      }));
  CAPTURE(fault);
  lab.add("a", fault, commands);
  const test::ProgramResult result = lab.diff("a.shader_test --json");
  CHECK(result.status == status);
  const Json report = Json::parse(result.output);
  const Json& only = report.at("results").at(0);
  CHECK(report["verdict"] == verdict);
  CHECK_THAT(only["reason"].get<std::string>(), Contains(reason));
  REQUIRE(only.value("rule", "") == rule);
  if (rule.empty()) return;
  CHECK(only["basis"] == "specification");
  test::record_triggered(rule);
}

TEST_CASE("a crash convicts no driver if the scene's behaviour is undefined") {
  const Lab lab;
  lab.write("a.shader_test",
            "[require]\nGLSL >= 3.30\nSIZE 8 4\n[vertex shader passthrough]\n[fragment shader]\n// FAULT crash\n"
            "uniform int i;\nout vec4 color;\n"
            "void main() { float a[2] = float[](0.0, 0.0); a[i] = 1.0; color = vec4(a[0]); }\n"
            "[test]\nuniform int i 100000\ndraw rect -1 -1 2 2\n");
  CHECK(column(lab.diff("a.shader_test --json"), "verdict") == Words{"undefined"});
}

TEST_CASE("a run goes on after a crash or a hang, and no input suffers for the one before it") {
  const Lab lab;
  const Words faults = {"crash", "poison", "crash if poisoned", "poison", "lose the draw if poisoned", "hang", "none"};
  for (std::size_t i = 0; i < faults.size(); ++i) lab.add("s/" + std::to_string(i), faults[i]);
  const test::ProgramResult serial = lab.diff("s --json --timeout 2 --skip 5");
  CHECK(column(serial, "verdict") ==
        Words{"violation", "identical", "identical", "identical", "identical", "identical"});
  CHECK(lab.diff("s --json --timeout 2 --skip 5 -j 3").output == serial.output);
  CHECK(column(lab.diff("s --json --timeout 2 --match '[56].sh'"), "verdict") == Words{"inconclusive", "identical"});
  CHECK(lab.run("test -e refgl-diff").status == 1);
}

TEST_CASE("inputs come from folders, globs and lists") {
  const Lab lab;
  for (const char* name : {"t/a", "t/deep/er/b", "t/deep/c", "t/.hidden", "t/odd [1]"}) {
    lab.write(std::string(name) + ".shader_test", "[require]\nGL_EXT_absent\n");
  }
  lab.write("t/notes.txt", "");
  lab.write("list", "\xEF\xBB\xBF# two\r\n t/deep/er \r\n\r\nt/odd [1].shader_test\r\n");
  const auto inputs = [&](const std::string& words) { return column(lab.diff("--json " + words), "input"); };
  CHECK(inputs("'t/**/[bc].*'") == Words{"t/deep/c.shader_test", "t/deep/er/b.shader_test"});
  CHECK(inputs("'t/*' --skip deep") == Words{"t/a.shader_test", "t/odd [1].shader_test"});
  CHECK(inputs("@list") == Words{"t/deep/er/b.shader_test", "t/odd [1].shader_test"});
  check_refusal(lab.diff("'t/*.txt'"), "t/*.txt matches no");
  check_refusal(lab.diff("t --match nothing"), "leave no input");
  check_refusal(lab.diff("t --shard 0/2"), "counts from 1");
  CHECK_THAT(lab.run("TERM=xterm script -qc 'refgl diff t --driver refgl' /dev/null").output, Contains("] 2/4"));
  CHECK(lab.diff("t").errors.empty());
}

TEST_CASE("merged shards equal the single run, and any other set of shards is an error") {
  const Lab lab;
  lab.add("s/a", "none");
  lab.add("s/b/same name", "lose the draw", "probe all rgb 0 1 0");
  lab.add("s/c/same name", "lose the draw");
  lab.add("s/d", "none", "paint it black");
  const test::ProgramResult single = lab.diff("s --json --junit single.xml");
  CHECK(single.status == 2);
  lab.diff("s --json --shard 1/3 >1.json");
  lab.diff("s --shard 2/3 --results 2.results");
  lab.diff("s --json --shard 3/3 >3.json");
  const test::ProgramResult merged = lab.run("refgl merge 3.json 1.json 2.results --json --junit merged.xml");
  CHECK(merged.status == single.status);
  CHECK(merged.output == single.output);
  CHECK(lab.read("merged.xml") == lab.read("single.xml"));

  check_refusal(lab.run("refgl merge 1.json 3.json"), "shard 2/3 is missing");
  check_refusal(lab.run("refgl merge 1.json 2.results 3.json 1.json"), "shard 1/3 is repeated");
  check_refusal(lab.run("head -c 200 3.json >cut.json; refgl merge 1.json 2.results cut.json"), "cut.json is neither");
  CHECK(lab.diff("s --json --shard 5/5 >5.json").status == 0);
  check_refusal(lab.run("refgl merge 1.json 5.json"), "one of 5 shards");
  lab.add("s/a", "edited");
  lab.diff("s --json --shard 3/3 >3.json");
  check_refusal(lab.run("refgl merge 1.json 2.results 3.json"), "3.json is a shard of another run");
}

TEST_CASE("diff and record resume after a kill") {
  const Lab lab;
  lab.add("s/a", "crash");
  lab.add("s/b", "wait for go");
  const auto kill_after_the_first = [&](const std::string& command) {
    lab.run("rm -f go log; stdbuf -oL refgl " + command +
            " --driver ./faulty.so >log & for i in $(seq 3000); do grep -q s/a log && break; sleep 0.02; done; "
            "sleep 0.1; kill -9 $!; wait; touch go");
  };
  kill_after_the_first("diff s");
  const test::ProgramResult resumed = lab.diff("s --resume --json");
  CHECK_THAT(resumed.errors, Contains("resuming with 1 of 2"));
  CHECK(resumed.output == lab.diff("s --json --results kept").output);
  lab.add("s/a", "none");
  CHECK(column(lab.diff("s --json --results kept --resume"), "verdict") == Words{"identical", "identical"});

  lab.add("s/a", "crash");
  kill_after_the_first("record s -o run");
  const test::ProgramResult recorded =
      lab.run("printf torn >>run.part; refgl record s -o run --driver ./faulty.so --resume");
  CHECK_THAT(recorded.output, Contains("1 recorded in run, 1 finished; 1 kept"));
  CHECK(column(lab.run("refgl diff s --driver recorded:run --json"), "verdict") == Words{"violation", "identical"});
}

TEST_CASE("a recording is judged as the driver would be, under other paths and line endings") {
  const Lab lab;
  lab.add("s/a", "none");
  lab.add("s/b", "lose the draw", "probe all rgb 0 1 0");
  lab.write("s/c.vert", "#version 330\nvoid main() { gl_Position = vec4(0); }\n");
  lab.write("s/d.glcalls", "context core 3.3\nglEnable(GL_BLEND)\n");
  REQUIRE(lab.run("refgl record s -o run --driver ./faulty.so -j 2").status == 0);
  lab.run("mv s moved; sed -i 's/$/\\r/' moved/*");
  const test::ProgramResult live = lab.diff("moved --json");
  const test::ProgramResult replayed = lab.run("refgl diff moved --driver recorded:run --json");
  CHECK(column(replayed, "verdict") == Words{"identical", "violation", "identical", "identical"});
  CHECK(column(replayed, "reason") == column(live, "reason"));
  CHECK(Json::parse(replayed.output)["results"][1]["failures"] == Json::parse(live.output)["results"][1]["failures"]);

  lab.add("moved/a", "edited");
  lab.add("new", "new");
  const auto replay = [&](const std::string& input, const std::string& recording) {
    return lab.run("refgl diff " + input + " --driver recorded:" + recording);
  };
  check_refusal(replay("moved/a.shader_test", "run"), "has changed since it was recorded in run as s/a.shader_test");
  check_refusal(replay("new.shader_test", "run"), "does not hold this input");
  check_refusal(replay("moved", "new.shader_test"), "is not a refgl recording");
  lab.run("head -c 150 run >cut; refgl record new.shader_test -o one --driver refgl");
  check_refusal(replay("moved/b.shader_test", "cut"), "cut short");
  std::string bytes = lab.read("one");
  bytes[bytes.size() - 20] ^= 1;
  lab.write("one", bytes);
  check_refusal(replay("new.shader_test", "one"), "damaged");
}

TEST_CASE("with known results, a run fails only on a change") {
  const Lab lab;
  lab.add("s/a", "none");
  lab.add("s/b <&\">", "crash");
  CHECK(lab.diff("s --known known.txt --update-known").status == 0);
  const std::string listed = "# refgl known results 1\nviolation\t./faulty.so\ts/b <&\">.shader_test\n";
  CHECK(lab.read("known.txt") == listed);
  CHECK(lab.diff("\"$PWD/s\" --known known.txt").status == 0);

  lab.add("s/a", "error");
  const test::ProgramResult worse = lab.diff("s --known known.txt --junit r.xml");
  CHECK(worse.status == 1);
  CHECK_THAT(worse.output, Contains("2 violation; 1 changed"));
  CHECK(lab.run("python3 -c \"import xml.etree.ElementTree as x; r = x.parse('r.xml').getroot(); "
                "print(r.get('failures'), [(c.get('name'), c[0].tag) for c in r.iter('testcase')])\"")
            .output == "1 [('s/a.shader_test', 'failure'), ('s/b <&\">.shader_test', 'skipped')]\n");

  lab.add("s/b <&\">", "none");
  lab.write("known.txt", listed + "# Reported.\r\nviolation  ./faulty.so  ./s/a.shader_test\r\n");
  CHECK_THAT(lab.diff("s --known known.txt --update-known").output, Contains("it is known as violation"));
  CHECK(lab.read("known.txt") == "# refgl known results 1\n# Reported.\nviolation  ./faulty.so  ./s/a.shader_test\n");
  lab.write("known.txt", "Violation\t./faulty.so\t\"s/a.shader_test\"\ta note\n");
  CHECK(lab.diff("s --known known.txt").status == 0);
  lab.write("known.txt", "wrong ./faulty.so s/a.shader_test\n");
  check_refusal(lab.diff("s --known known.txt"), "known.txt:1: a known result is");
}

TEST_CASE("files of each stored format's version 1 open, and those of a later version are refused") {
  const test::ScratchFolder folder;
  folder.run("cp -r '" + test::source_folder() + "'/tests/tools/stored/. .");
  const std::string diff = "refgl diff scenes --json --driver recorded:";
  CHECK(column(folder.run(diff + "1.run"), "verdict") == Words{"violation", "identical"});
  CHECK(folder.run(diff + "1.run --known 1.known").status == 0);
  const test::ProgramResult merged = folder.run("refgl merge 1.results 1.json --json --html r.html");
  CHECK(column(merged, "verdict") == Words{"violation", "identical"});
  // The stored source, two images and pixel verdicts are the page's first attachments.
  CHECK(folder.read("r.html").find(R"(id="data-3")") != std::string::npos);
  CHECK(folder.run("refgl golden verify goldens").output == "2 unchanged\n");

  folder.run(
      R"(sed -i '1s/ 1$/ 2/' 1.run 1.results 1.known; sed -i 's/"format": 1/"format": 2/' 1.json goldens/*.json)");
  for (const char* command : {"diff scenes --driver recorded:1.run", "record scenes --driver refgl -o 1.run --resume",
                              "merge 1.results", "merge 1.json", "diff scenes --driver refgl --known 1.known",
                              "golden verify goldens", "golden update goldens"}) {
    CAPTURE(command);
    check_refusal(folder.run(std::string("refgl ") + command), "has format version 2, and this refgl reads up to 1");
  }
}

}  // namespace refgl::tools
