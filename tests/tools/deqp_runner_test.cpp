// conformance/deqp/run.py, on a stand-in that prints as dEQP does and does what each case's name says.
#include <catch2/catch.hpp>

#include "tests/support/folders.hpp"
#include "tests/support/run_program.hpp"

namespace refgl::tools {

TEST_CASE("the dEQP runner loses one case to a crash or a hang, resumes, and compares with the expected results") {
  const test::ScratchFolder folder;
  folder.write("suite", R"sh(#!/bin/sh
while read -r name; do
  [ "$name" = absent ] && continue
  echo "$name" >>"$(dirname "$0")/started"
  echo "Test case '$name'.."
  case $name in
    crash) kill -KILL $$ ;;
    hang) exec sleep 600 ;;
    fail) echo "  Fail (wrong image)" ;;
    skip) echo "  NotSupported (no extension)" ;;
    *) echo "  Pass (Pass)" ;;
  esac
done <cases.txt
)sh");
  folder.write("list", "crash\na\nhang\nb\nfail\nskip\nabsent\nc\n");
  folder.write("expected", "crash\tCrash\t-\nhang\tTimeout\t-\nfail\tFail\t-\nabsent\tMissing\t-\n");
  const std::string run = "chmod +x suite && python3 " + test::source_folder() +
                          "/conformance/deqp/run.py suite list results --vendor system -j1 --timeout 3";

  const test::ProgramResult first = folder.run(run);
  CHECK(first.status == 1);
  CHECK_THAT(first.output, Catch::Contains("3 of 7 supported cases pass") && Catch::Contains("4 unexpected"));
  CHECK(folder.run(run + " --expected expected").status == 0);
  CHECK(folder.read("started") == "crash\na\nhang\nb\nfail\nskip\nc\n");
  CHECK(folder.run(run + " --match nothing").status == 2);
}

}  // namespace refgl::tools
