// Writes reports, which report_page.py then uses in a browser.
#include "conformance/report/html_report.hpp"

#include <catch2/catch.hpp>

#include "tests/support/folders.hpp"
#include "tests/support/run_program.hpp"

namespace refgl::conformance {
namespace {

const std::string hostile_text = R"(</script><img src=x onerror="window.broken=1"><!--&amp;\"'`${x})";

/// Red is ten times x, and green ten times the row from the top. The driver has pixel (3, 1) wrong.
Evidence one_wrong_pixel() {
  Evidence evidence{.source = hostile_text + "\ncolor = vec4(x);\n", .reference = Image(8, 8)};
  evidence.driver_log = hostile_text + "before" + '\0' + "\x1b\xff" + "after";
  evidence.pixels = {.width = 8, .height = 8, .verdicts = std::vector(64, Verdict::identical)};
  for (std::size_t i = 0; i < 64; ++i) {
    const std::array<std::size_t, 4> color = {i % 8 * 10, i / 8 * 10, 7, 128};
    std::copy(color.begin(), color.end(), &evidence.reference.bytes[4 * i]);
  }
  evidence.driver = evidence.reference;
  evidence.driver.bytes[4 * (6 * 8 + 3) + 1] = 200;
  constexpr std::size_t wrong = 8 + 3;
  evidence.pixels.verdicts[wrong] = Verdict::violation;
  for (std::size_t i = 0; i <= 64; ++i) evidence.pixels.first.push_back(i > wrong ? 2 : 0);
  evidence.pixels.alternatives = {{{29, 60, 7, 128}, {31, 60, 7, 128}}, {{0, 0, 0, 255}, {0, 0, 0, 255}}};
  return evidence;
}

Run run_of_each_kind() {
  const ImageSummary images{.differing_pixels = 1, .largest_error = 140};
  const Finding pixel{.verdict = Verdict::violation, .subject = hostile_text, .pixel = PixelPlace{3, 1}};
  const Finding unset{.verdict = Verdict::undefined, .rule = "undefined-unset-value", .line = 2};
  return {.results =
              {{0, "same.shader_test", "llvmpipe", "", Verdict::identical},
               {1, "near.shader_test", "llvmpipe", "", Verdict::allowed},
               {2, hostile_text, hostile_text, hostile_text, Verdict::violation, hostile_text, {pixel}, {}, {}, images},
               {3, "unset.shader_test", "llvmpipe", "", Verdict::undefined, "", {unset}}},
          .errors = {{4, "missing.shader_test", "llvmpipe", "no such file"}},
          .evidence = [](const Result&) { return one_wrong_pixel(); }};
}

/// Every hundredth result is a violation. Each has a source of its own, which does not compress.
Run run_of_ten_thousand() {
  Run run;
  for (std::size_t i = 0; i < 10000; ++i) {
    run.results.push_back({.index = i,
                           .input = "set/scene-" + std::to_string(i) + ".shader_test",
                           .driver = "llvmpipe",
                           .verdict = i % 100 == 0 ? Verdict::violation : Verdict::allowed,
                           .images = ImageSummary{}});
  }
  run.evidence = [](const Result& result) {
    Evidence evidence = one_wrong_pixel();
    for (int line = 0; line < 100; ++line) evidence.source += hash_of(result.input + std::to_string(line)) + '\n';
    return evidence;
  };
  return run;
}

TEST_CASE("the HTML report works in a browser, keeps text as text, and stays within its size") {
  const test::ScratchFolder folder;
  constexpr std::size_t evidence_bytes = 500'000;
  write_html_report(folder.path("small.html"), run_of_each_kind());
  write_html_report(folder.path("large.html"), run_of_ten_thousand(), evidence_bytes);
  CHECK(folder.read("large.html").size() < evidence_bytes + 200'000);
  const test::ProgramResult used =
      folder.run("python3 -B '" + test::source_folder() + "/tests/conformance/report_page.py' small.html large.html");
  INFO(used.errors);
  CHECK(used.status == 0);
}

}  // namespace
}  // namespace refgl::conformance
