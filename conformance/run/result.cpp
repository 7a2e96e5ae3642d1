#include "conformance/run/result.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "conformance/text_file.hpp"

namespace refgl::conformance {
namespace {

/// Throws InputError unless the parts are shards 1 to N of one run, each once and whole. Returns their places by shard.
std::vector<std::size_t> order_of_shards(const std::vector<Run>& parts, const std::vector<std::string>& names) {
  std::map<int, std::size_t> places;
  const Shard first = parts[0].shard.value_or(Shard{});
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const std::optional<Shard>& shard = parts[i].shard;
    if (!shard) throw InputError(fmt::format("{} is not a shard: diff ran without --shard", names[i]));
    if (shard->run != first.run || shard->total != first.total) {
      throw InputError(
          fmt::format("{} is a shard of another run than {}: the inputs, the drivers, the options or the "
                      "versions of refgl differ",
                      names[i], names[0]));
    }
    if (shard->count != first.count) {
      throw InputError(
          fmt::format("{} is one of {} shards, and {} one of {}", names[i], shard->count, names[0], first.count));
    }
    if (const auto [earlier, is_new] = places.emplace(shard->index, i); !is_new) {
      throw InputError(fmt::format("shard {}/{} is repeated: in {} and in {}", shard->index, shard->count,
                                   names[earlier->second], names[i]));
    }
  }
  std::vector<std::size_t> order;
  for (int index = 1; index <= first.count; ++index) {
    if (places.contains(index)) {
      order.push_back(places[index]);
      continue;
    }
    const std::size_t others = first.count - places.size() - 1;
    throw InputError(fmt::format("shard {}/{} is missing{}", index, first.count,
                                 others > 0 ? fmt::format(", and {} more", others) : ""));
  }
  return order;
}

}  // namespace

std::optional<Verdict> verdict_named(std::string_view word) {
  for (int i = 0; i <= static_cast<int>(Verdict::violation); ++i) {
    if (to_string(static_cast<Verdict>(i)) == word) return static_cast<Verdict>(i);
  }
  return std::nullopt;
}

Run merge_shards(std::vector<Run> parts, const std::vector<std::string>& names) {
  if (parts.size() == 1 && !parts[0].shard) return std::move(parts[0]);
  Run run;
  std::map<std::size_t, std::size_t> homes;
  std::vector<std::function<Evidence(const Result&)>> readers;
  const std::size_t total = parts[0].shard.value_or(Shard{}).total;
  for (const std::size_t place : order_of_shards(parts, names)) {
    Run& part = parts[place];
    const auto claim = [&](std::size_t index) {
      if (index < total && homes.emplace(index, readers.size()).second) return;
      throw InputError(fmt::format("{} holds result {}, which is not its own", names[place], index));
    };
    for (const Result& result : part.results) claim(result.index);
    for (const RunError& error : part.errors) claim(error.index);
    std::move(part.results.begin(), part.results.end(), std::back_inserter(run.results));
    std::move(part.errors.begin(), part.errors.end(), std::back_inserter(run.errors));
    readers.push_back(std::move(part.evidence));
  }
  if (homes.size() != total) {
    throw InputError(fmt::format("the shards hold {} of the run's {} results", homes.size(), total));
  }
  const auto by_index = [](const auto& a, const auto& b) { return a.index < b.index; };
  std::sort(run.results.begin(), run.results.end(), by_index);
  std::sort(run.errors.begin(), run.errors.end(), by_index);
  run.evidence = [homes = std::move(homes), readers = std::move(readers)](const Result& result) {
    return readers[homes.at(result.index)](result);
  };
  return run;
}

}  // namespace refgl::conformance
