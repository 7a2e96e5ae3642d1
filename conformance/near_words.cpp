#include "conformance/near_words.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace refgl::conformance {
namespace {

/// Counts insertions, deletions, changes and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1), previous(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    std::swap(older, previous);
    std::swap(previous, row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row.back();
}

}  // namespace

std::string plain_spelling(std::string_view word) {
  std::string plain;
  for (const char c : word) plain += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return plain.substr(plain.starts_with("gl_") ? 3 : plain.starts_with("gl") ? 2 : 0);
}

std::vector<std::string_view> near_words(std::string_view word, std::span<const std::string_view> candidates,
                                         std::size_t most) {
  const std::string sought = plain_spelling(word);
  const std::size_t allowed = std::min<std::size_t>(1 + sought.size() / 5, 4);
  std::vector<std::pair<std::size_t, std::string_view>> ranked;
  for (const std::string_view candidate : candidates) {
    const std::string plain = plain_spelling(candidate);
    const std::size_t gap = std::max(plain.size(), sought.size()) - std::min(plain.size(), sought.size());
    const std::size_t distance = gap <= allowed ? edit_distance(sought, plain) : gap;
    if (distance <= allowed || (sought.size() >= 3 && plain.find(sought) != std::string::npos)) {
      ranked.emplace_back(distance, candidate);
    }
  }
  std::ranges::sort(ranked);
  ranked.erase(std::unique(ranked.begin(), ranked.end()), ranked.end());
  std::vector<std::string_view> words;
  for (std::size_t i = 0; i < std::min(most, ranked.size()); ++i) words.push_back(ranked[i].second);
  return words;
}

std::string did_you_mean(std::string_view word, std::span<const std::string_view> candidates) {
  const std::vector<std::string_view> words = near_words(word, candidates, 4);
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i) {
    text.append(i == 0 ? "; did you mean " : i + 1 == words.size() ? " or " : ", ").append(words[i]);
  }
  return words.empty() ? text : text + "?";
}

}  // namespace refgl::conformance
