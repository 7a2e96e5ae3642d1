#include "conformance/run/junit_report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "conformance/comparison.hpp"
#include "conformance/run/known_results.hpp"
#include "conformance/text_file.hpp"

namespace refgl::conformance {
namespace {

/// The length of the UTF-8 character at the front, or 0 if it is none that XML 1.0 may hold.
std::size_t xml_character_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return lead >= ' ' || lead == '\n' || lead == '\t' ? 1 : 0;
  const std::size_t length = lead < 0xC2 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : lead < 0xF5 ? 4 : 0;
  if (length == 0 || length > text.size()) return 0;
  char32_t code = lead & (0x7F >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if ((text[i] & 0xC0) != 0x80) return 0;
    code = code << 6 | (text[i] & 0x3F);
  }
  const char32_t least = length == 2 ? 0x80 : length == 3 ? 0x800 : 0x10000;
  const bool is_excluded = code >> 11 == 0x1B || code == 0xFFFE || code == 0xFFFF || code > 0x10FFFF;
  return code < least || is_excluded ? 0 : length;
}

std::string escaped(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = xml_character_length(text);
    if (length == 0) {
      result += "\xEF\xBF\xBD";
    } else if (std::string_view("<>&\"\n\t").find(text[0]) != std::string_view::npos) {
      result += fmt::format("&#{};", static_cast<int>(text[0]));
    } else {
      result += text.substr(0, length);
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

/// The element that a case holds; none for one that passes. A case fails where the exit status would be 1.
std::string_view element_of(const Result& result) {
  if (result.known ? has_changed(result) : result.verdict == Verdict::violation) return "failure";
  return result.verdict == Verdict::identical || result.verdict == Verdict::allowed ? "" : "skipped";
}

struct Tally {
  int tests = 0, failures = 0, errors = 0, skipped = 0;

  void count(std::string_view element) {
    ++tests;
    failures += element == "failure";
    errors += element == "error";
    skipped += element == "skipped";
  }

  std::string attributes() const {
    return fmt::format(R"(tests="{}" failures="{}" errors="{}" skipped="{}")", tests, failures, errors, skipped);
  }
};

std::string case_xml(const std::string& driver, const std::string& input, const std::string& contents) {
  return fmt::format("    <testcase classname=\"{}\" name=\"{}\">{}</testcase>\n", escaped(driver), escaped(input),
                     contents);
}

std::string contents_of(const Result& result) {
  std::string details;
  for (const Finding& finding : result.findings) {
    details += fmt::format("{}: {}\n", to_string(finding.verdict), describe(finding));
  }
  const std::string_view element = element_of(result);
  if (element.empty()) return details.empty() ? "" : fmt::format("<system-out>{}</system-out>", escaped(details));
  std::string message(to_string(result.verdict));
  if (result.known && *result.known != Verdict::identical) {
    message += fmt::format(" (known as {})", to_string(*result.known));
  }
  if (!result.reason.empty()) message += ": " + result.reason;
  const std::string type = element == "failure" ? fmt::format(" type=\"{}\"", to_string(result.verdict)) : "";
  return fmt::format("<{0}{1} message=\"{2}\">{3}</{0}>", element, type, escaped(message), escaped(details));
}

}  // namespace

void write_junit_report(const std::string& path, const Run& run) {
  Tally whole;
  std::map<std::string, Tally> suites;
  const auto count = [&](const std::string& driver, std::string_view element) {
    whole.count(element);
    suites[driver].count(element);
  };
  for (const Result& result : run.results) count(result.driver, element_of(result));
  for (const RunError& error : run.errors) count(error.driver, "error");

  AtomicFile file(path);
  file.write(
      fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"refgl\" {}>\n", whole.attributes()));
  for (const auto& [driver, tally] : suites) {
    file.write(fmt::format("  <testsuite name=\"{}\" {}>\n", escaped(driver), tally.attributes()));
    for (const Result& result : run.results) {
      if (result.driver == driver) file.write(case_xml(driver, result.input, contents_of(result)));
    }
    for (const RunError& error : run.errors) {
      if (error.driver != driver) continue;
      file.write(
          case_xml(driver, error.input, fmt::format(R"(<error type="input" message="{}"/>)", escaped(error.message))));
    }
    file.write("  </testsuite>\n");
  }
  file.write("</testsuites>\n");
  file.commit();
}

}  // namespace refgl::conformance
