#include "conformance/run/known_results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <filesystem>
#include <set>

#include "conformance/run/archive.hpp"
#include "conformance/text_file.hpp"

namespace refgl::conformance {
namespace {

namespace fs = std::filesystem;

constexpr StoredFormat known_format = {"list of known results", 1};
constexpr std::string_view heading = "# refgl known results ";

bool passes(Verdict verdict) { return verdict == Verdict::identical || verdict == Verdict::allowed; }

/// Takes a column from the front. A tab parts the columns if the line has two, so that a driver's name may hold spaces.
std::string take_column(std::string_view& line, const char* separators) {
  std::string_view column = line.substr(0, line.find_first_of(separators));
  line.remove_prefix(std::min(line.find_first_not_of(" \t", column.size()), line.size()));
  column = column.substr(0, column.find_last_not_of(' ') + 1);
  const bool is_quoted = column.size() > 1 && column.starts_with('"') && column.ends_with('"');
  return std::string(is_quoted ? column.substr(1, column.size() - 2) : column);
}

}  // namespace

bool has_changed(const Result& result) {
  return result.known && *result.known != result.verdict && !(passes(*result.known) && passes(result.verdict));
}

KnownResults::KnownResults(std::string path, bool may_be_absent) : path_(std::move(path)) {
  if (std::error_code error; may_be_absent && !fs::exists(path_, error)) return;
  const TextFile file = read_text_file(path_);
  for (const std::string_view line : trimmed_lines(file.text)) {
    if (line.starts_with(heading)) check_version(path_, known_format, std::strtoll(&line[heading.size()], nullptr, 10));
    if (!line.empty() && !line.starts_with('#')) read_line(line);
    lines_.emplace_back(line);
  }
}

void KnownResults::read_line(std::string_view line) {
  const std::string place = fmt::format("{}:{}", path_, lines_.size() + 1);
  const char* separators = std::count(line.begin(), line.end(), '\t') >= 2 ? "\t" : " \t";
  std::string word = take_column(line, separators);
  std::transform(word.begin(), word.end(), word.begin(), [](unsigned char c) { return std::tolower(c); });
  const std::string driver = take_column(line, separators), input = take_column(line, "\t");
  const std::optional<Verdict> verdict = verdict_named(word);
  if (!verdict || input.empty()) {
    throw InputError(
        fmt::format("{}: a known result is a verdict, a driver and an input, such as "
                    "`violation llvmpipe scenes/a.shader_test`",
                    place));
  }
  const Key key = {driver, fs::path(input).lexically_normal()};
  if (const auto [earlier, is_new] = entries_.insert({key, {*verdict, lines_.size()}}); !is_new) {
    throw InputError(fmt::format("{}: line {} has this input and driver too", place, earlier->second.line + 1));
  }
}

KnownResults::Key KnownResults::key_of(const Result& result) const {
  const fs::path input = fs::absolute(result.input).lexically_normal();
  if (Key whole = {result.driver, input}; entries_.contains(whole)) return whole;
  return {result.driver, input.lexically_relative(fs::absolute(path_).lexically_normal().parent_path())};
}

Verdict KnownResults::expected(const Result& result) const {
  const auto found = entries_.find(key_of(result));
  return found == entries_.end() ? Verdict::identical : found->second.verdict;
}

void KnownResults::update(const std::vector<Result>& results) {
  std::set<std::size_t> dropped;
  for (const Result& result : results) {
    const Key key = key_of(result);
    const auto found = entries_.find(key);
    if (found != entries_.end() && found->second.verdict == result.verdict) continue;
    const std::string line = fmt::format("{}\t{}\t{}", to_string(result.verdict), key.first, key.second);
    if (found == entries_.end()) {
      if (passes(result.verdict)) continue;
      entries_[key] = {result.verdict, lines_.size()};
      lines_.push_back(line);
    } else {
      found->second.verdict = result.verdict;
      lines_[found->second.line] = line;
      if (passes(result.verdict)) dropped.insert(found->second.line);
    }
  }
  const bool has_heading =
      std::any_of(lines_.begin(), lines_.end(), [](const std::string& line) { return line.starts_with(heading); });
  AtomicFile file(path_);
  std::string text = has_heading ? "" : fmt::format("{}{}\n", heading, known_format.version);
  for (std::size_t i = 0; i < lines_.size(); ++i) {
    if (!dropped.contains(i)) text += lines_[i] + '\n';
  }
  file.write(text);
  file.flush();
  file.commit();
}

}  // namespace refgl::conformance
