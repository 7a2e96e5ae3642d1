#include "tools/refgl/run_json.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/rule.hpp"
#include "conformance/run/archive.hpp"
#include "conformance/run/known_results.hpp"
#include "conformance/text_file.hpp"
#include "tools/refgl/json_output.hpp"

namespace refgl::tools {
namespace {

using conformance::Finding;
using conformance::ImageSummary;
using conformance::InputError;
using conformance::Result;
using conformance::Run;
using conformance::Verdict;

constexpr conformance::StoredFormat report_format = {"report", 1};

std::string dump(const Json& json, int indent) { return json.dump(indent, ' ', false, Json::error_handler_t::replace); }

void put_text(Json& object, const char* name, const std::string& text) {
  if (!text.empty()) object[name] = text;
}

std::string text_of(const Json& object, const char* name) { return object.value(name, std::string()); }

Verdict verdict_of(const Json& word) {
  const std::optional<Verdict> verdict = conformance::verdict_named(word.get<std::string>());
  if (!verdict) throw std::invalid_argument(fmt::format("{} is no verdict", dump(word, -1)));
  return *verdict;
}

void put_grounds(Json& object, const Finding& finding) {
  put_text(object, "rule", finding.rule);
  if (const Rule* rule = find_rule(finding.rule)) object["section"] = rule->section;
  put_text(object, "basis", finding.basis);
  if (finding.line != 0) object["line"] = finding.line;
}

Json json_of(const Finding& finding) {
  Json object = {{"verdict", to_string(finding.verdict)}, {"subject", finding.subject}, {"reason", finding.reason}};
  put_grounds(object, finding);
  object["count"] = finding.count;
  if (finding.pixel) object["pixel"] = {{"x", finding.pixel->x}, {"y", finding.pixel->y}};
  put_text(object, "observed", finding.observed);
  put_text(object, "reference", finding.reference);
  put_text(object, "permitted", finding.permitted);
  return object;
}

Finding finding_from(const Json& object) {
  Finding finding = {.verdict = verdict_of(object.at("verdict")),
                     .subject = text_of(object, "subject"),
                     .reason = text_of(object, "reason"),
                     .rule = text_of(object, "rule"),
                     .basis = text_of(object, "basis"),
                     .line = object.value("line", 0),
                     .count = object.value("count", std::int64_t{1}),
                     .observed = text_of(object, "observed"),
                     .reference = text_of(object, "reference"),
                     .permitted = text_of(object, "permitted")};
  if (object.contains("pixel"))
    finding.pixel = {object["pixel"].at("x").get<int>(), object["pixel"].at("y").get<int>()};
  return finding;
}

Json json_of(const Result& result) {
  Json object = {{"index", result.index},
                 {"input", result.input},
                 {"driver", result.driver},
                 {"renderer", result.renderer},
                 {"verdict", to_string(result.verdict)},
                 {"reason", result.reason}};
  if (!result.findings.empty()) put_grounds(object, result.findings[0]);
  if (result.known) {
    object["known"] = to_string(*result.known);
    object["changed"] = has_changed(result);
  }
  object["findings"] = Json::array();
  for (const Finding& finding : result.findings) object["findings"].push_back(json_of(finding));
  object["failures"] = {{"refgl", result.reference_failures}, {"driver", result.driver_failures}};
  if (const std::optional<ImageSummary>& images = result.images) {
    object["hashes"] = {{"refgl", images->reference_hash}, {"driver", images->driver_hash}};
    object["differing_pixels"] = images->differing_pixels;
    object["largest_error"] = images->largest_error;
    if (!images->reference_file.empty()) {
      object["images"] = {
          {"refgl", images->reference_file}, {"driver", images->driver_file}, {"difference", images->difference_file}};
      put_text(object["images"], "verdicts", images->verdicts_file);
    }
  }
  return object;
}

Result result_from(const Json& object) {
  Result result = {.index = object.value("index", std::size_t{0}),
                   .input = object.at("input").get<std::string>(),
                   .driver = object.at("driver").get<std::string>(),
                   .renderer = text_of(object, "renderer"),
                   .verdict = verdict_of(object.at("verdict")),
                   .reason = text_of(object, "reason"),
                   .reference_failures = object.at("failures").at("refgl").get<std::vector<std::string>>(),
                   .driver_failures = object.at("failures").at("driver").get<std::vector<std::string>>()};
  if (object.contains("known")) result.known = verdict_of(object["known"]);
  for (const Json& finding : object.value("findings", Json::array())) result.findings.push_back(finding_from(finding));
  if (object.contains("hashes")) {
    const Json files = object.value("images", Json::object());
    result.images = {text_of(object["hashes"], "refgl"),
                     text_of(object["hashes"], "driver"),
                     object.at("differing_pixels").get<std::int64_t>(),
                     object.at("largest_error").get<int>(),
                     text_of(files, "refgl"),
                     text_of(files, "driver"),
                     text_of(files, "difference"),
                     text_of(files, "verdicts")};
  }
  return result;
}

/// All but the results.
Json summary_of(const Run& run) {
  Json object = {{"format", report_format.version}, {"verdict", to_string(run.verdict())}};
  const auto worst =
      std::find_if(run.results.begin(), run.results.end(),
                   [verdict = run.verdict()](const Result& result) { return result.verdict == verdict; });
  if (worst != run.results.end() && !worst->findings.empty()) put_text(object, "basis", worst->findings[0].basis);
  object["counts"] = Json::object();
  for (const auto& [verdict, count] : run.counts()) object["counts"][std::string(to_string(verdict))] = count;
  if (!run.results.empty() && run.results[0].known) {
    object["changed"] = std::count_if(run.results.begin(), run.results.end(), conformance::has_changed);
  }
  if (const auto& shard = run.shard) {
    object["shard"] = {{"index", shard->index}, {"count", shard->count}, {"run", shard->run}, {"total", shard->total}};
  }
  object["errors"] = Json::array();
  object["not_run"] = Json::array();
  for (const conformance::RunError& error : run.errors) {
    object["errors"].push_back(error.message);
    object["not_run"].push_back({{"index", error.index}, {"input", error.input}, {"driver", error.driver}});
  }
  return object;
}

Run run_from(const Json& object) {
  Run run;
  for (const Json& result : object.at("results")) run.results.push_back(result_from(result));
  const Json places = object.value("not_run", Json::array());
  for (std::size_t i = 0; i < object.at("errors").size(); ++i) {
    const Json place = i < places.size() ? places.at(i) : Json::object();
    run.errors.push_back({place.value("index", std::size_t{0}), text_of(place, "input"), text_of(place, "driver"),
                          object["errors"].at(i).get<std::string>()});
  }
  if (object.contains("shard")) {
    const Json& shard = object["shard"];
    run.shard = {shard.at("index").get<int>(), shard.at("count").get<int>(), shard.at("run").get<std::string>(),
                 shard.at("total").get<std::size_t>()};
    if (run.shard->index < 1 || run.shard->index > run.shard->count) throw std::invalid_argument("its shard is none");
  }
  return run;
}

}  // namespace

std::string result_json(const Result& result) { return dump(json_of(result), -1); }

Result parse_result(std::string_view text) { return result_from(Json::parse(text)); }

void write_run_json(const Run& run, const std::function<void(std::string_view)>& write) {
  const std::string summary = dump(summary_of(run), 2);
  write(std::string_view(summary).substr(0, summary.rfind('\n')));
  write(",\n  \"results\": [");
  for (const Result& result : run.results) {
    std::string text = &result == run.results.data() ? "\n    " : ",\n    ";
    for (const char letter : dump(json_of(result), 2)) {
      text += letter;
      if (letter == '\n') text += "    ";
    }
    write(text);
  }
  write(run.results.empty() ? "]\n}\n" : "\n  ]\n}\n");
}

Run parse_run(const std::string& name, std::string_view text) {
  if (text.empty()) throw InputError(fmt::format("{} is empty: its run did not finish", name));
  try {
    const Json object = Json::parse(text);
    check_version(name, report_format, object.at("format").get<std::int64_t>());
    if (object.contains("error"))
      throw InputError(fmt::format("{}: its run failed: {}", name, text_of(object, "error")));
    return run_from(object);
  } catch (const InputError&) {
    throw;
  } catch (const std::exception& error) {
    const std::string_view cause = error.what();
    throw InputError(fmt::format("{} is neither a whole report of diff --json nor a results file: {}", name,
                                 cause.starts_with('[') ? cause.substr(cause.find(' ') + 1) : cause));
  }
}

}  // namespace refgl::tools
