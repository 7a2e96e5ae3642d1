#include "conformance/report/html_report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/rule.hpp"
#include "conformance/report/attachments.hpp"
#include "conformance/report/page.hpp"
#include "conformance/text_file.hpp"

namespace refgl::conformance {
namespace {

constexpr std::size_t most_pixels_shown = std::size_t{4096} * 4096;
constexpr std::size_t most_findings_shown = 100;
constexpr std::size_t longest_sentence = 4000, longest_text = std::size_t{1} << 20;

/// Results that are identical have nothing to explain, so only the first get evidence.
constexpr int most_identical_shown = 500;

std::string shortened(std::string_view text, std::size_t longest) {
  if (text.size() <= longest) return std::string(text);
  return fmt::format("{}… ({} more bytes)", text.substr(0, longest), text.size() - longest);
}

std::string json_string(std::string_view text) {
  std::string json = "\"";
  for (const char letter : shortened(text, longest_sentence)) {
    if (letter == '"' || letter == '\\' || static_cast<unsigned char>(letter) < ' ') {
      json += fmt::format("\\u{:04x}", static_cast<int>(letter));
    } else {
      json += letter;
    }
  }
  return json + '"';
}

/// A JSON object or array. An object leaves out what is empty.
class JsonText {
 public:
  void push(const std::string& json) { text_ += (text_.empty() ? "" : ",") + json; }
  void set_json(std::string_view name, const std::string& json) { push(json_string(name) + ':' + json); }
  void set(std::string_view name, std::int64_t number) { set_json(name, std::to_string(number)); }
  void set(std::string_view name, std::string_view text) {
    if (!text.empty()) set_json(name, json_string(text));
  }
  void set(std::string_view name, const std::vector<std::string>& texts) {
    JsonText list;
    for (std::size_t i = 0; i < std::min(texts.size(), most_findings_shown); ++i) list.push(json_string(texts[i]));
    if (!texts.empty()) set_json(name, list.array());
  }

  std::string object() const { return '{' + text_ + '}'; }
  std::string array() const { return '[' + text_ + ']'; }

 private:
  std::string text_;
};

std::string_view line_of(std::string_view text, int number) {
  for (; number > 1 && !text.empty(); --number) text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
  return text.substr(0, text.find('\n'));
}

std::string finding_entry(const Finding& finding, std::string_view source) {
  JsonText json;
  json.set("verdict", to_string(finding.verdict));
  json.set("subject", finding.subject);
  json.set("reason", finding.reason);
  json.set("rule", finding.rule);
  json.set("basis", finding.basis);
  json.set("count", finding.count);
  json.set("observed", finding.observed);
  json.set("reference", finding.reference);
  json.set("permitted", finding.permitted);
  if (finding.pixel) json.set_json("pixel", fmt::format("[{},{}]", finding.pixel->x, finding.pixel->y));
  if (finding.line > 0) {
    json.set("line", finding.line);
    json.set("lineText", line_of(source, finding.line));
  }
  return json.object();
}

class ReportWriter {
 public:
  ReportWriter(const Run& run, std::size_t evidence_bytes) : run_(run), evidence_bytes_(evidence_bytes) {}

  std::string page() {
    std::vector<const Result*> worst_first;
    worst_first.reserve(run_.results.size());
    for (const Result& result : run_.results) worst_first.push_back(&result);
    std::stable_sort(worst_first.begin(), worst_first.end(),
                     [](const Result* a, const Result* b) { return a->verdict > b->verdict; });
    JsonText results, sections, index;
    for (const RunError& error : run_.errors) results.push(error_entry(error));
    for (const Result* result : worst_first) results.push(result_entry(*result));
    for (const Rule* rule : rules_) sections.set(rule->id, rule->section);
    index.set("verdict", to_string(run_.verdict()));
    if (run_.shard) index.set("shard", fmt::format("{}/{}", run_.shard->index, run_.shard->count));
    index.set_json("sections", sections.object());
    index.set_json("results", results.array());
    return fmt::format("{}{}{}{}</body>\n</html>\n", report_page_start, data_element("data-index", index.object()),
                       report_page_script, attachments_.markup());
  }

 private:
  static std::string error_entry(const RunError& error) {
    JsonText json;
    json.set("index", static_cast<std::int64_t>(error.index));
    json.set("input", error.input);
    json.set("driver", error.driver);
    json.set("verdict", "error");
    json.set("reason", error.message);
    return json.object();
  }

  std::string result_entry(const Result& result) {
    const bool attaches = attachments_.markup().size() < evidence_bytes_ &&
                          (result.verdict != Verdict::identical || ++identical_ <= most_identical_shown);
    const bool names_a_line =
        std::any_of(result.findings.begin(), result.findings.end(), [](const Finding& each) { return each.line > 0; });
    const Evidence evidence = attaches || names_a_line ? run_.evidence(result) : Evidence{};
    JsonText json, findings;
    json.set("index", static_cast<std::int64_t>(result.index));
    json.set("input", result.input);
    json.set("driver", result.driver);
    json.set("renderer", result.renderer);
    json.set("verdict", to_string(result.verdict));
    json.set("reason", result.reason);
    json.set("referenceFailures", result.reference_failures);
    json.set("driverFailures", result.driver_failures);
    if (result.known) json.set("known", to_string(*result.known));
    if (result.images) {
      json.set("pixels", result.images->differing_pixels);
      json.set("error", result.images->largest_error);
    }
    for (std::size_t i = 0; i < std::min(result.findings.size(), most_findings_shown); ++i) {
      findings.push(finding_entry(result.findings[i], evidence.source));
      if (const Rule* rule = find_rule(result.findings[i].rule)) rules_.insert(rule);
    }
    json.set_json("findings", findings.array());
    json.set("findingCount", std::ssize(result.findings));
    if (attaches) json.set_json("evidence", evidence_entry(evidence));
    return json.object();
  }

  std::string evidence_entry(const Evidence& evidence) {
    JsonText json;
    const auto attach = [&](std::string_view name, const std::string& text) {
      if (!text.empty()) json.set(name, attachments_.add(shortened(text, longest_text)));
    };
    attach("source", evidence.source);
    attach("referenceLog", evidence.reference_log);
    attach("driverLog", evidence.driver_log);
    const Image& golden = evidence.reference;
    if (golden.empty()) return json.object();
    json.set("width", golden.width);
    json.set("height", golden.height);
    if (golden.bytes.size() / 4 > most_pixels_shown) return json.object();
    json.set("golden", attachments_.add(golden));
    const auto fits = [&](const auto& other) { return other.width == golden.width && other.height == golden.height; };
    if (!evidence.driver.empty() && fits(evidence.driver))
      json.set("driver", attachments_.add(evidence.driver, golden));
    if (fits(evidence.pixels) && evidence.pixels.verdicts.size() == golden.bytes.size() / 4) {
      json.set("verdicts", attachments_.add(evidence.pixels, golden));
      json.set("boundBytes", fits_bytes(evidence.pixels) ? 1 : 4);
    }
    return json.object();
  }

  struct ById {
    bool operator()(const Rule* a, const Rule* b) const { return a->id < b->id; }
  };

  const Run& run_;
  std::size_t evidence_bytes_;
  Attachments attachments_;
  std::set<const Rule*, ById> rules_;
  int identical_ = 0;
};

}  // namespace

void write_html_report(const std::string& path, const Run& run, std::size_t evidence_bytes) {
  write_file(path, ReportWriter(run, evidence_bytes).page());
}

}  // namespace refgl::conformance
