#include "conformance/text_file.hpp"

#include <catch2/catch.hpp>

#include "tests/support/run_program.hpp"

namespace refgl::conformance {

using namespace std::string_view_literals;

TEST_CASE("every way of saving a text gives the same text") {
  const std::string_view bytes =
      GENERATE("a\n\xC3\xA9\n"sv, "a\r\n\xC3\xA9\r\n"sv, "a\r\xC3\xA9"sv, "a\n\xE9\n"sv, "\xEF\xBB\xBF\x61\n\xC3\xA9"sv,
               "\xFF\xFE\x61\0\r\0\n\0\xE9\0"sv, "\xFE\xFF\0\x61\0\n\0\xE9"sv, "a\0\n\0\xE9\0"sv, "a\n\xC3\xA9\n\0"sv);
  CHECK(decode_text("f", bytes).text == "a\n\xC3\xA9\n");
}

TEST_CASE("only bytes that a driver would refuse get a note") {
  CHECK(decode_text("f", "a\r\n// \xE9").notes.empty());
  CHECK(decode_text("f", "\xEF\xBB\xBFx").notes.size() == 1);
  CHECK(decode_text("f", "\xFF\xFEx\0"sv).notes.size() == 1);
}

TEST_CASE("a surrogate pair is one character") {
  CHECK(decode_text("f", "\xFF\xFE\x3D\xD8\x00\xDE"sv).text == "\xF0\x9F\x98\x80\n");
}

TEST_CASE("what is not a text file is refused by name") {
  const test::ScratchFolder folder;
  CHECK_THROWS_WITH(decode_text("a.png", "\x89PNG\r\n\x1A\n\0\0\0\rIHDR"sv), Catch::Contains("a.png"));
  CHECK_THROWS_WITH(read_text_file(folder.path("absent")), Catch::Contains("absent: No such file"));
  CHECK_THROWS_WITH(read_text_file(folder.path("")), Catch::Contains("Is a directory"));
  CHECK_THROWS_WITH(write_file(folder.path("absent/file"), "x"), Catch::Contains("cannot write"));
}

}  // namespace refgl::conformance
