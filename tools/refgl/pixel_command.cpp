// refgl pixel: one pixel's history, with the ranges that a driver may compute at each step.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "conformance/judge/history.hpp"
#include "conformance/scene/scene.hpp"
#include "raster/pixel_rules.hpp"
#include "tools/refgl/command.hpp"
#include "tools/refgl/json_output.hpp"

namespace refgl::tools {
namespace {

using conformance::NamedRange;
using conformance::NamedRanges;
using conformance::PixelEvent;

std::string range_text(const NamedRange& range) {
  if (std::isinf(range.low) && std::isinf(range.high) && range.low != range.high) return "any";
  const std::string low = fmt::format("{:.6g}", range.low), high = fmt::format("{:.6g}", range.high);
  return low == high ? low : fmt::format("[{}, {}]", low, high);
}

void print_ranges(std::string_view label, const NamedRanges& ranges) {
  std::string text;
  std::vector<std::string_view> remarks;
  for (const NamedRange& range : ranges) {
    text += fmt::format("{}{} {}", text.empty() ? "" : "  ", range.name, range_text(range));
    if (!range.remark.empty() && std::find(remarks.begin(), remarks.end(), range.remark) == remarks.end())
      remarks.push_back(range.remark);
  }
  for (const std::string_view remark : remarks) text += fmt::format("  ({})", remark);
  if (!text.empty()) fmt::print("  {:<10}{}\n", label, text);
}

void print_event(const std::string& scene, const PixelEvent& event) {
  std::string heading = event.kind;
  if (event.kind == "fragment") {
    heading = fmt::format("fragment of {} {}, coverage {}", event.primitive, event.primitive_id, event.coverage);
    if (event.facing != "front") heading += event.facing == "back" ? ", facing back" : ", facing either way";
  }
  fmt::print("{}: {}{}\n", event.line == 0 ? scene : fmt::format("{}:{}", scene, event.line), heading,
             event.target == 0 ? "" : fmt::format(", in colour buffer {}", event.target));
  print_ranges("inputs", event.inputs);
  for (const PixelEvent::Result& result : event.results) {
    const std::string_view label = &result == event.results.data() ? "outputs" : "  or";
    if (result.discarded) fmt::print("  {:<10}discard\n", label);
    print_ranges(label, result.outputs);
  }
  for (const auto& [label, text] :
       {std::pair{"stencil", event.stencil_test}, {"depth", event.depth_test}, {"blend", event.blend}}) {
    if (!text.empty()) fmt::print("  {:<10}{}\n", label, text == "either" ? "may pass or fail" : text);
  }
  for (const NamedRanges& state : event.permitted)
    print_ranges(&state == event.permitted.data() ? "permitted" : "  or", state);
  for (std::size_t i = 0; i < event.color.size(); i += 4) {
    fmt::print("  {:<10}r {:.6g}  g {:.6g}  b {:.6g}  a {:.6g}{}\n", "refgl", event.color[i], event.color[i + 1],
               event.color[i + 2], event.color[i + 3],
               event.color.size() > 4 ? fmt::format("  (sample {})", i / 4) : "");
  }
}

/// JSON has no infinities, so an end that is not bounded is null.
Json ranges_json(const NamedRanges& ranges) {
  Json list = Json::array();
  for (const NamedRange& range : ranges) {
    list.push_back({{"name", range.name}, {"low", range.low}, {"high", range.high}});
    if (!range.remark.empty()) list.back()["remark"] = range.remark;
  }
  return list;
}

Json event_json(const PixelEvent& event) {
  Json object = {{"kind", event.kind}, {"line", event.line}, {"target", event.target}};
  if (event.kind == "fragment") {
    object.update({{"primitive", event.primitive},
                   {"primitive_id", event.primitive_id},
                   {"coverage", event.coverage},
                   {"facing", event.facing},
                   {"inputs", ranges_json(event.inputs)},
                   {"results", Json::array()}});
  }
  for (const PixelEvent::Result& result : event.results) {
    object["results"].push_back({{"discarded", result.discarded}, {"outputs", ranges_json(result.outputs)}});
  }
  if (!event.stencil_test.empty()) object["stencil_test"] = event.stencil_test;
  if (!event.depth_test.empty()) object["depth_test"] = event.depth_test;
  if (!event.blend.empty()) object["blend"] = event.blend;
  for (const NamedRanges& state : event.permitted) object["permitted"].push_back(ranges_json(state));
  if (!event.color.empty()) object["color"] = event.color;
  return object;
}

class PixelCommand : public Command {
 public:
  Description describe() override {
    return {"pixel",
            "Show one pixel's history: each fragment, its inputs, outputs, tests and blend",
            {{"SCENE", &scene_, "A .shader_test file, or - for standard input", true},
             {"X", &x_, "From the left", true},
             {"Y", &y_, "From the bottom, as in GL and in findings", true},
             {"--subpixel-bits", &subpixel_bits_, "Give the ranges of a driver that has this many (default 8)"},
             {"--timeout", &seconds_, "The time limit in seconds (default 60)"}},
            {"refgl pixel conformance/scenes/blended-discs.shader_test 120 130"}};
  }

  ExitStatus run() override {
    using End = conformance::Outcome::End;
    if (!(seconds_ > 0)) throw conformance::InputError("--timeout is a positive number of seconds");
    if (subpixel_bits_ < 1) throw conformance::InputError("--subpixel-bits is a positive number");
    const conformance::Scene scene = conformance::parse_scene(conformance::read_text_file(scene_));
    const auto [outcome, events] =
        pixel_history(scene, x_, y_, std::min(subpixel_bits_, raster::subpixel_bits), seconds_);
    const bool is_shown = x_ >= 0 && y_ >= 0 && x_ < outcome.image.width && y_ < outcome.image.height;
    std::vector<int> color;
    if (is_shown) {
      const auto first =
          outcome.image.bytes.begin() + 4 * (std::ptrdiff_t{outcome.image.height - 1 - y_} * outcome.image.width + x_);
      color.assign(first, first + 4);
    }
    if (json) {
      Json result = {{"scene", scene.name}, {"x", x_}, {"y", y_}, {"events", Json::array()}};
      for (const PixelEvent& event : events) result["events"].push_back(event_json(event));
      if (is_shown) result["color"] = color;
      if (outcome.end != End::finished) result["failure"] = outcome.reason;
      print_json(result);
    } else {
      for (const PixelEvent& event : events) print_event(scene.name, event);
      if (is_shown)
        fmt::print("pixel ({}, {}) of the image: {} {} {} {}\n", x_, y_, color[0], color[1], color[2], color[3]);
      if (outcome.end != End::finished) fmt::print(stderr, "{}\n", outcome.reason);
    }
    if (outcome.end == End::unsupported) return ExitStatus::undecided;
    return outcome.end == End::finished ? ExitStatus::success : ExitStatus::failure;
  }

 private:
  std::string scene_;
  int x_ = 0, y_ = 0, subpixel_bits_ = raster::subpixel_bits;
  double seconds_ = conformance::default_time_limit;
};

}  // namespace

std::unique_ptr<Command> make_pixel_command() { return std::make_unique<PixelCommand>(); }

}  // namespace refgl::tools
