// Scene commands that compare pixels with expected values.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conformance/scene/commands.hpp"
#include "conformance/scene/scene_run.hpp"

namespace refgl::conformance {
namespace {

Region inside_target(const SceneRun& run, Region region) {
  const SizedObject& target = run.read_target;
  if (region.x < 0 || region.y < 0 || region.width < 0 || region.height < 0 || region.width > target.width - region.x ||
      region.height > target.height - region.y) {
    throw InputError(fmt::format("the probe reaches outside the {}x{} framebuffer", target.width, target.height));
  }
  return region;
}

template <typename Channel>
std::vector<Channel> channels_of(const std::string& bytes) {
  std::vector<Channel> channels(bytes.size() / sizeof(Channel));
  std::copy(bytes.begin(), bytes.end(), reinterpret_cast<char*>(channels.data()));
  return channels;
}

/// Reports the first pixel that is too far off, and how many are.
template <typename Channel>
void check_region(SceneRun& run, Region region, const std::vector<Channel>& observed, std::size_t channels_per_pixel,
                  const std::vector<Channel>& expected, const std::array<float, 4>& tolerance) {
  std::size_t wrong = 0, first = 0;
  for (std::size_t pixel = 0; pixel * channels_per_pixel < observed.size(); ++pixel) {
    bool close = true;
    for (std::size_t c = 0; c < expected.size(); ++c) {
      const Channel value = observed[pixel * channels_per_pixel + c];
      close &= value == expected[c] || std::abs(static_cast<double>(value) - expected[c]) <= tolerance[c];
    }
    if (!close && wrong++ == 0) first = pixel;
  }
  if (wrong == 0) return;
  const std::span<const Channel> pixel(&observed[first * channels_per_pixel], expected.size());
  run.fail(fmt::format("pixel ({}, {}): expected {}, observed {}{}", region.x + first % region.width,
                       region.y + first / region.width, fmt::join(expected, " "), fmt::join(pixel, " "),
                       wrong > 1 ? fmt::format("; {} pixels are wrong", wrong) : ""));
}

std::vector<float> probed_colors(SceneRun& run, Region region) {
  using enum Observation::Channel;
  if (natural_channel(run) != unorm8) return channels_of<float>(read_colors(run, "the probe", region, float32));
  const std::string bytes = read_colors(run, "the probe", region, unorm8);
  std::vector<float> colors(bytes.size());
  std::transform(bytes.begin(), bytes.end(), colors.begin(),
                 [](unsigned char byte) { return static_cast<float>(byte) / 255; });
  return colors;
}

int pixels(float coordinate) {
  return std::abs(coordinate) <= max_scene_side ? static_cast<int>(coordinate) : max_scene_side + 1;
}

Region whole(const SceneRun& run, Arguments&) { return {0, 0, run.read_target.width, run.read_target.height}; }
Region point(const SceneRun&, Arguments& a) { return {pixels(a.number()), pixels(a.number())}; }
Region rectangle(const SceneRun&, Arguments& a) { return {a.integer(), a.integer(), a.integer(), a.integer()}; }

Region relative_point(const SceneRun& run, Arguments& arguments) {
  const auto scaled = [&](int side) {
    return std::min(pixels(arguments.number() * static_cast<float>(side)), side - 1);
  };
  return {scaled(run.read_target.width), scaled(run.read_target.height)};
}

Region relative_rectangle(const SceneRun& run, Arguments& arguments) {
  const auto scaled = [&](int side) { return pixels(arguments.number() * static_cast<float>(side)); };
  const SizedObject& target = run.read_target;
  return {scaled(target.width), scaled(target.height), scaled(target.width), scaled(target.height)};
}

template <Region (*region_of)(const SceneRun&, Arguments&), int channels>
void probe_color(SceneRun& run, Arguments& arguments) {
  const Region region = inside_target(run, region_of(run, arguments));
  check_region(run, region, probed_colors(run, region), 4, arguments.numbers(channels), run.tolerance);
}

void probe_integers(SceneRun& run, Arguments& arguments) {
  const Region region = inside_target(run, relative_rectangle(run, arguments));
  const std::vector<GLint> expected = {arguments.integer(), arguments.integer(), arguments.integer(),
                                       arguments.integer()};
  using enum Observation::Channel;
  const std::string bytes = read_colors(run, "the probe", region, natural_channel(run) == uint32 ? uint32 : int32);
  check_region(run, region, channels_of<GLint>(bytes), 4, expected, {});
}

void probe_depth(SceneRun& run, Arguments& arguments) {
  const Region region = inside_target(run, point(run, arguments));
  check_region(run, region, channels_of<float>(read_depths(run, "the probe", region)), 1, arguments.numbers(1),
               {0.01F});
}

void set_tolerance(SceneRun& run, Arguments& arguments) {
  for (float& channel : run.tolerance) channel = arguments.number();
}

}  // namespace

std::span<const CommandForm> probe_commands() {
  static constexpr CommandForm forms[] = {
      {"probe rgb FLOAT*2 FLOAT*3", probe_color<point, 3>},
      {"probe rgba FLOAT*2 FLOAT*4", probe_color<point, 4>},
      {"probe all rgb FLOAT*3", probe_color<whole, 3>},
      {"probe all rgba FLOAT*4", probe_color<whole, 4>},
      {"probe rect rgb (INT*4) (FLOAT*3)", probe_color<rectangle, 3>},
      {"probe rect rgba (INT*4) (FLOAT*4)", probe_color<rectangle, 4>},
      {"relative probe rgb (FLOAT*2) (FLOAT*3)", probe_color<relative_point, 3>},
      {"relative probe rgba (FLOAT*2) (FLOAT*4)", probe_color<relative_point, 4>},
      {"relative probe rect rgb (FLOAT*4) (FLOAT*3)", probe_color<relative_rectangle, 3>},
      {"relative probe rect rgba (FLOAT*4) (FLOAT*4)", probe_color<relative_rectangle, 4>},
      {"relative probe rect rgba int (FLOAT*4) (INT*4)", probe_integers},
      {"probe depth FLOAT*2 FLOAT", probe_depth},
      {"tolerance FLOAT*4", set_tolerance},
  };
  return forms;
}

}  // namespace refgl::conformance
