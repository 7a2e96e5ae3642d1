// refgl info: versions, extensions and limits, the drivers found, and what cannot run yet.
#include <fmt/format.h>

#include <cstdlib>

#include "api/introspection.hpp"
#include "base/isa.hpp"
#include "conformance/driver/driver_survey.hpp"
#include "conformance/text_file.hpp"
#include "raster/pixel_rules.hpp"
#include "tools/refgl/command.hpp"
#include "tools/refgl/json_output.hpp"

namespace refgl::tools {
namespace {

using conformance::ContextVersion;

void print_wrapped(std::string_view title, const Json& words) {
  constexpr std::size_t width = 118;
  fmt::print("\n{} ({}):", title, words.size());
  std::size_t column = width;
  for (const auto& word : words.get<std::vector<std::string>>()) {
    if (column + word.size() >= width) {
      fmt::print("\n ");
      column = 0;
    }
    fmt::print(" {}", word);
    column += word.size() + 1;
  }
  fmt::print("\n");
}

/// Each command is listed once, under the first of these that has it.
Json unimplemented() {
  Json groups = Json::array();
  std::set<std::string_view> listed;
  for (const ContextVersion context :
       {ContextVersion{Api::es, 31}, {Api::es, 32}, {Api::core, 46}, {Api::compatibility, 46}}) {
    const Profile profile = full_profile(context.api, context.version);
    const auto unlisted = [&](std::vector<std::string_view> names) {
      std::erase_if(names, [&](std::string_view name) { return !listed.insert(name).second; });
      return names;
    };
    groups.push_back({{"context", to_string(context)},
                      {"features", unlisted(api::unbuilt_features(profile))},
                      {"commands", unlisted(api::unbuilt_commands(profile))}});
  }
  return groups;
}

Json drivers_found() {
  Json drivers = Json::array();
  for (const char* name : {"system", "llvmpipe", "softpipe", "zink"}) {
    try {
      const conformance::DriverSurvey found = conformance::survey(conformance::driver_named(name));
      drivers.push_back({{"name", name}, {"renderer", found.renderer}});
    } catch (const conformance::InputError&) {
      continue;  // Not installed.
    }
  }
  return drivers;
}

void print_text(const Json& info) {
  fmt::print("{}\n", info["renderer"].get<std::string>());
  const auto list = [](const Json& names) {
    return fmt::format("{}", fmt::join(names.get<std::vector<std::string>>(), ", "));
  };
  fmt::print("Contexts: {}\n", list(info["contexts"]));
  if (info.contains("drivers")) {
    fmt::print("Pixel rules: version {}\nInstruction sets: {}\n\nDrivers found:\n",
               info["pixel_rules_version"].get<int>(), list(info["instruction_sets"]));
    for (const Json& driver : info["drivers"]) {
      fmt::print("  {:9} {}\n", driver["name"].get<std::string>(), driver["renderer"].get<std::string>());
    }
  }
  print_wrapped("Extensions", info["extensions"]);
  fmt::print("\nLimits:\n");
  for (const auto& [name, value] : info["limits"].items()) fmt::print("  {:52} {}\n", name, value.dump());
  for (const Json& group : info.value("unimplemented", Json::array())) {
    const std::string context = group["context"];
    if (group["features"].empty() && group["commands"].empty()) fmt::print("\nAll of {} is implemented.\n", context);
    if (!group["features"].empty()) fmt::print("\nFeatures of {} that are not implemented:\n", context);
    for (const Json& feature : group["features"]) fmt::print("  {}\n", feature.get<std::string>());
    if (!group["commands"].empty()) {
      print_wrapped(fmt::format("Commands of {} that are not implemented, besides any above", context),
                    group["commands"]);
    }
  }
}

class InfoCommand : public Command {
 public:
  Description describe() override {
    return {"info",
            "Show versions, extensions, limits, the drivers found and what is not implemented",
            {{"--driver", &driver_, "Describe this driver instead of refgl"},
             {"--api", &api_, "core, compatibility or es (default: the first of these that the driver has)"},
             {"--profile", &profile_, "Offer no more than this: a version such as es3.1, or a file from info --json"}},
            {"refgl info", "refgl info --driver system --api es --json > phone.json"}};
  }

  ExitStatus run() override {
    conformance::Driver driver = conformance::driver_named(driver_);
    if (!profile_.empty()) driver.environment.emplace_back("REFGL_PROFILE", profile_);
    const conformance::DriverSurvey found = conformance::survey(driver, api_);
    Json info = {{"renderer", found.renderer}, {"contexts", found.contexts}};
    info.update(Json::parse(found.profile));
    if (driver_ == "refgl") {
      info["refgl_version"] = REFGL_VERSION;
      info["pixel_rules_version"] = raster::pixel_rules_version;
      for (const Isa isa : present_isas()) info["instruction_sets"].push_back(to_string(isa));
      info["drivers"] = drivers_found();
      info["unimplemented"] = unimplemented();
    }
    json ? print_json(info) : print_text(info);
    return ExitStatus::success;
  }

 private:
  std::string driver_ = "refgl";
  std::string api_, profile_;
};

}  // namespace

std::unique_ptr<Command> make_info_command() { return std::make_unique<InfoCommand>(); }

}  // namespace refgl::tools
