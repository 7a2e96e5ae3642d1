// refgl golden: keeps a folder of what refgl gives for some scenes, and its manifest.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <set>

#include "conformance/packing.hpp"
#include "conformance/run/archive.hpp"
#include "conformance/run/driver_session.hpp"
#include "conformance/run/golden_folder.hpp"
#include "raster/pixel_rules.hpp"
#include "tools/refgl/batch.hpp"
#include "tools/refgl/json_output.hpp"

namespace refgl::tools {
namespace {

namespace fs = std::filesystem;
using conformance::GoldenFile;
using conformance::GoldenFolder;
using conformance::InputError;
using conformance::Outcome;

constexpr conformance::StoredFormat manifest_format = {"manifest", 1};

struct Golden {
  struct File {
    std::string name, hash;

    bool operator==(const File&) const = default;
    static auto members(auto& f) { return std::tie(f.name, f.hash); }
  };

  std::string scene_hash;
  int pixel_rules_version = 0;
  std::vector<File> files;

  bool operator==(const Golden&) const = default;
  static auto members(auto& g) { return std::tie(g.scene_hash, g.pixel_rules_version, g.files); }
};

struct Manifest {
  std::string scenes = ".";               ///< Their folder, from the goldens'.
  std::map<std::string, Golden> goldens;  ///< By the scene's path in that folder.

  bool operator==(const Manifest&) const = default;
};

Manifest read_manifest(const std::string& path) {
  const conformance::TextFile file = conformance::read_text_file(path);
  try {
    const Json json = Json::parse(file.text);
    check_version(path, manifest_format, json.at("format").get<std::int64_t>());
    Manifest manifest = {json.at("scenes").get<std::string>()};
    for (const Json& entry : json.at("goldens")) {
      Golden& golden = manifest.goldens[entry.at("scene").get<std::string>()];
      golden = {entry.at("scene_hash").get<std::string>(), entry.at("pixel_rules_version").get<int>()};
      for (const auto& [name, hash] : entry.at("files").items()) {
        if (!GoldenFolder::is_golden_name(name))
          throw InputError(fmt::format("{}: {} is no name for a golden", path, name));
        golden.files.push_back({name, hash.get<std::string>()});
      }
    }
    return manifest;
  } catch (const Json::exception& error) {
    const std::string_view cause = error.what();
    throw InputError(fmt::format("{} is not a manifest of goldens: {}", path, cause.substr(cause.find(' ') + 1)));
  }
}

std::string text_of(const Manifest& manifest) {
  Json goldens = Json::array();
  for (const auto& [scene, golden] : manifest.goldens) {
    Json files = Json::object();
    for (const auto& [name, hash] : golden.files) files[name] = hash;
    goldens.push_back({{"scene", scene},
                       {"scene_hash", golden.scene_hash},
                       {"pixel_rules_version", golden.pixel_rules_version},
                       {"files", files}});
  }
  try {
    return Json{{"format", manifest_format.version}, {"scenes", manifest.scenes}, {"goldens", goldens}}.dump(2) + '\n';
  } catch (const Json::exception&) {
    throw InputError("a scene's path is not UTF-8, so the manifest cannot hold it");
  }
}

/// What became of one scene.
struct Check {
  enum class State : std::uint8_t { unchanged, added, removed, changed, damaged, failed, unreadable };

  State state = State::unchanged;
  std::string reason;
  Golden golden;  ///< As it is now, unless the scene failed.

  static auto members(auto& c) { return std::tie(c.state, c.reason, c.golden); }
};

constexpr std::array<const char*, 7> state_names = {"unchanged", "new",    "removed",   "changed",
                                                    "damaged",   "failed", "unreadable"};

class GoldenCommand : public Command {
 public:
  Description describe() override {
    return {"golden",
            "Keep a folder of goldens and their manifest",
            batch_.after({{"ACTION", &action_, "update or verify", true},
                          {"DIR", &path_, "The folder of goldens", true},
                          {"--scenes", &scenes_, "The folder of scenes (default: as in the manifest, or else DIR)"}}),
            {"refgl golden update goldens --scenes scenes", "refgl golden verify conformance/goldens -j 4"}};
  }

  ExitStatus run() override {
    if (action_ != "update" && action_ != "verify")
      throw InputError(fmt::format("give update or verify, and not {}", action_));
    batch_.settle();
    unsetenv("REFGL_PROFILE");  // A golden depends on its scene alone.
    if (std::error_code error; updates() && fs::is_directory(scenes_, error)) fs::create_directories(path_, error);
    const GoldenFolder folder(path_, updates());
    if (folder.has(conformance::manifest_name)) {
      manifest_ = read_manifest(folder.path_of(conformance::manifest_name));
    } else if (!updates()) {
      throw InputError(fmt::format("{} has no {}; `refgl golden update` makes it", path_, conformance::manifest_name));
    }
    const std::vector<std::string> scenes = find_scenes();
    conformance::DriverSession refgl("refgl", batch_.seconds);
    run_batch(
        scenes.size(), batch_.jobs, [&](std::size_t i) { return conformance::pack(check(folder, refgl, scenes[i])); },
        [&](std::size_t i, const std::string& answer) { checks_[scenes[i]] = conformance::unpack<Check>(answer); },
        [&](std::size_t, const std::string& message) { throw InputError(message); });
    for (const auto& [scene, golden] : manifest_.goldens) {
      const fs::path path = fs::path(scenes_) / scene;
      if (std::error_code error; !fs::exists(path, error) && !error && batch_.inputs.admits(path)) {
        checks_[scene] = {Check::State::removed, "the scene is gone"};
      }
    }
    if (updates()) commit(folder);
    return report();
  }

 private:
  bool updates() const { return action_ == "update"; }

  static std::string stem_of(const std::string& scene) { return fs::path(scene).replace_extension(); }

  /// Their paths in their folder.
  std::vector<std::string> find_scenes() {
    if (scenes_.empty()) scenes_ = manifest_.scenes == "." ? fs::path(path_) : fs::path(path_) / manifest_.scenes;
    if (std::error_code error; !fs::is_directory(scenes_, error)) {
      throw InputError(fmt::format("there is no folder of scenes {}; name it with --scenes", scenes_));
    }
    batch_.inputs.words = {scenes_};
    batch_.inputs.scenes_only = true;
    std::vector<std::string> scenes;
    std::set<std::string> stems;
    for (const conformance::Input& input : find_inputs(batch_.inputs)) {
      scenes.push_back(fs::path(input.name()).lexically_relative(scenes_));
      if (!stems.insert(stem_of(scenes.back())).second) {
        throw InputError(fmt::format("{} would share its golden with another scene", input.name()));
      }
    }
    return scenes;
  }

  /// In a worker. Throws only if a file cannot be written.
  Check check(const GoldenFolder& folder, conformance::DriverSession& refgl, const std::string& scene) const {
    Check check;
    Outcome outcome;
    try {
      const conformance::TextFile input = conformance::read_text_file(fs::path(scenes_) / scene);
      check.golden = {conformance::hash_of(input.text), raster::pixel_rules_version};
      outcome = refgl.run(input);
    } catch (const InputError& error) {
      return {Check::State::unreadable, error.what()};
    }
    if (outcome.end != Outcome::End::finished) return {Check::State::failed, outcome.reason};
    if (!outcome.failures.empty()) return {Check::State::failed, outcome.failures[0]};

    const auto note = [&](Check::State state, const std::string& reason) {
      check.state = std::max(check.state, state);
      check.reason += (check.reason.empty() ? "" : "; ") + reason;
    };
    const auto old = manifest_.goldens.find(scene);
    const bool is_new = old == manifest_.goldens.end();
    if (is_new) note(Check::State::added, updates() ? "" : "it has no golden");
    if (!is_new && old->second.scene_hash != check.golden.scene_hash)
      note(Check::State::changed, "the scene has changed");
    for (const GoldenFile& file : golden_files(stem_of(scene), outcome)) {
      check.golden.files.push_back({file.name, file.hash});
      if (!is_stored(folder, file, is_new ? nullptr : &old->second, note) && updates()) folder.stage(file);
    }
    if (is_new) return check;
    if (old->second.files.size() != check.golden.files.size()) note(Check::State::changed, "it has other outputs");
    // A golden that has not moved keeps its line in the manifest.
    if (check.golden.files == old->second.files) check.golden.pixel_rules_version = old->second.pixel_rules_version;
    if (check.golden.pixel_rules_version != old->second.pixel_rules_version) {
      note(Check::State::changed, fmt::format("the golden has version {} of the pixel rules, and this refgl {}",
                                              old->second.pixel_rules_version, raster::pixel_rules_version));
    }
    return check;
  }

  /// Whether the folder holds this very output. Notes what keeps it from agreeing with `golden`, if there is one.
  bool is_stored(const GoldenFolder& folder, const GoldenFile& file, const Golden* golden, const auto& note) const {
    GoldenFile stored;
    std::string problem;
    try {
      stored = folder.read(file.name);
    } catch (const InputError& error) {
      problem = error.what();
    }
    if (golden == nullptr) return stored.hash == file.hash;
    const auto listed = std::find_if(golden->files.begin(), golden->files.end(),
                                     [&](const Golden::File& other) { return other.name == file.name; });
    if (listed == golden->files.end()) {
      note(Check::State::changed, file.name + " is a new output");
    } else if (!problem.empty()) {
      note(updates() || !folder.has(file.name) ? Check::State::damaged : Check::State::unreadable, problem);
    } else {
      if (stored.hash != listed->hash) note(Check::State::damaged, file.name + " is not what the manifest lists");
      if (stored.hash != file.hash) note(Check::State::changed, describe_change(stored, file));
    }
    return stored.hash == file.hash;
  }

  void commit(const GoldenFolder& folder) const {
    Manifest next = {fs::relative(scenes_, path_), manifest_.goldens};
    for (const auto& [scene, check] : checks_) {
      if (check.state == Check::State::removed) {
        next.goldens.erase(scene);
      } else if (check.state < Check::State::failed) {
        next.goldens[scene] = check.golden;
      }
    }
    std::set<std::string> removed;
    for (const auto& [scene, golden] : manifest_.goldens) {
      for (const Golden::File& file : golden.files) removed.insert(file.name);
    }
    for (const auto& [scene, golden] : next.goldens) {
      for (const Golden::File& file : golden.files) removed.erase(file.name);
    }
    const bool repairs = std::any_of(checks_.begin(), checks_.end(),
                                     [](const auto& check) { return check.second.state == Check::State::damaged; });
    if (repairs || next != manifest_) folder.commit(text_of(next), {removed.begin(), removed.end()});
  }

  ExitStatus report() const {
    std::map<Check::State, int> counts;
    Json results = Json::array(), named_counts = Json::object();
    for (const auto& [scene, check] : checks_) {
      ++counts[check.state];
      const char* state = state_names[static_cast<std::size_t>(check.state)];
      results.push_back({{"scene", scene}, {"state", state}, {"reason", check.reason}});
      if (check.state == Check::State::unreadable) {
        fmt::print(stderr, "refgl: {}\n", check.reason);
      } else if (!json && check.state != Check::State::unchanged) {
        fmt::print("{:9} {}{}{}\n", state, scene, check.reason.empty() ? "" : ": ", check.reason);
      }
    }
    std::string summary;
    for (const auto& [state, count] : counts) {
      const char* name = state_names[static_cast<std::size_t>(state)];
      named_counts[name] = count;
      summary += fmt::format("{}{} {}", summary.empty() ? "" : ", ", count, name);
    }
    const Check::State worst = counts.rbegin()->first;
    const bool passes = updates() ? worst < Check::State::failed : worst == Check::State::unchanged;
    if (json) {
      print_json({{"result", passes ? "pass" : "fail"}, {"counts", named_counts}, {"results", results}});
    } else {
      fmt::print("{}\n", summary);
    }
    if (worst == Check::State::unreadable) return ExitStatus::wrong_call;
    return passes ? ExitStatus::success : ExitStatus::failure;
  }

  std::string action_, path_, scenes_;
  BatchOptions batch_;
  Manifest manifest_;
  std::map<std::string, Check> checks_;
};

}  // namespace

std::unique_ptr<Command> make_golden_command() { return std::make_unique<GoldenCommand>(); }

}  // namespace refgl::tools
