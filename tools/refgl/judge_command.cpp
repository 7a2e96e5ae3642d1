// refgl judge: judges an image of a scene that was made elsewhere, such as on a phone or in a simulator.
#include <fmt/core.h>

#include <cstdlib>
#include <filesystem>

#include "conformance/run/picture_trial.hpp"
#include "conformance/scene/scene.hpp"
#include "tools/refgl/json_output.hpp"
#include "tools/refgl/run_report.hpp"

namespace refgl::tools {
namespace {

using conformance::InputError;
using conformance::Outcome;

constexpr int not_given = -(1 << 30);

class JudgeCommand : public Command {
 public:
  Description describe() override {
    return {"judge",
            "Judge an image of a scene that was made elsewhere",
            report_.after(
                {{"SCENE", &scene_, "A .shader_test file", true},
                 {"IMAGE", &image_, "A PNG or a PPM, with the top row first", true},
                 {"--subpixel-bits", &subpixel_bits_, "The driver's GL_SUBPIXEL_BITS (default: the profile's, or 4)"},
                 {"--profile", &profile_, "The driver's: a file from info --json, or a version such as es3.1"},
                 {"--flip", &flip_, "The image has the bottom row first, as glReadPixels gives it"},
                 {"--spec-only", &options_.specification_only, "Let no bound convict that rests on a convention"},
                 {"-o,--output", &folder_, "A folder for images of the difference and of the verdicts"},
                 {"--timeout", &options_.seconds, "The time limit in seconds (default 60)"}}),
            {"refgl judge conformance/scenes/knot.shader_test phone.png",
             "refgl judge test.shader_test frame.ppm --subpixel-bits 8 --html report.html"}};
  }

  ExitStatus run() override {
    if (!(options_.seconds > 0)) throw InputError("--timeout is a positive number of seconds");
    if (subpixel_bits_ != not_given && (subpixel_bits_ < 1 || subpixel_bits_ > 24)) {
      throw InputError("--subpixel-bits is a number from 1 to 24; the specification requires at least 4");
    }
    if (const char* variable = std::getenv("REFGL_PROFILE"); profile_.empty() && variable != nullptr)
      profile_ = variable;
    const conformance::TextFile input = conformance::read_text_file(scene_);
    const conformance::Scene scene = parse_scene(input);
    conformance::Picture picture = conformance::decode_picture(image_, conformance::read_file(image_));
    if (flip_) picture.flip();
    report_.begin(json, false);

    conformance::Driver refgl = conformance::driver_named("refgl");
    if (!profile_.empty()) refgl.environment.emplace_back("REFGL_PROFILE", profile_);
    Outcome reference = run_scene(scene, refgl, options_.seconds);
    conformance::Trial trial;
    if (reference.end == Outcome::End::finished) {
      reference.profile = with_driver_precision(reference.profile);
      trial = try_picture(input, image_, std::move(picture), reference, options_);
    } else {
      const bool is_unsupported = reference.end == Outcome::End::unsupported && !profile_.empty();
      const conformance::Finding finding = {
          .verdict = is_unsupported ? conformance::Verdict::unsupported : conformance::Verdict::inconclusive,
          .reason = "refgl made no image: " + reference.reason};
      trial = make_trial(input, image_, {}, {reference, {{finding}}});
    }
    if (!folder_.empty()) write_images(trial, std::filesystem::path(folder_) / std::filesystem::path(image_).stem());
    report_.add(trial.result);
    return report_.end({.results = {trial.result}, .evidence = [&](const auto&) { return trial.evidence; }});
  }

 private:
  /// refgl reports its own counts of bits under any profile. The driver's are the profile's, or else the least that
  /// OpenGL 4.6 tables 23.54 and 23.70 allow.
  std::string with_driver_precision(const std::string& offered) {
    Json given = Json::object();
    if (std::error_code error; std::filesystem::is_regular_file(profile_, error)) {
      given = Json::parse(conformance::read_text_file(profile_).text).value("limits", Json::object());
    }
    if (subpixel_bits_ != not_given) given["GL_SUBPIXEL_BITS"] = subpixel_bits_;
    Json profile = Json::parse(offered);
    for (const auto& [name, least] : {std::pair("GL_SUBPIXEL_BITS", 4), std::pair("GL_VIEWPORT_SUBPIXEL_BITS", 0),
                                      std::pair("GL_FRAGMENT_INTERPOLATION_OFFSET_BITS", 4)}) {
      if (profile["limits"].contains(name)) profile["limits"][name] = given.value(name, least);
    }
    options_.subpixel_bits = given.value("GL_SUBPIXEL_BITS", 4);
    return profile.dump();
  }

  std::string scene_, image_, profile_, folder_;
  int subpixel_bits_ = not_given;
  bool flip_ = false;
  conformance::JudgeOptions options_;
  RunReport report_;
};

}  // namespace

std::unique_ptr<Command> make_judge_command() { return std::make_unique<JudgeCommand>(); }

}  // namespace refgl::tools
