// refgl_benchmark: runs each workload on refgl and on a peer in turn, and prints the ratios.
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>

#include "conformance/driver/driver_survey.hpp"
#include "conformance/scene/outcome.hpp"
#include "conformance/scene/scene.hpp"
#include "conformance/text_file.hpp"
#include "tools/benchmark/measurement.hpp"
#include "tools/refgl/command_line.hpp"
#include "tools/refgl/json_output.hpp"

namespace refgl::tools {
namespace {

namespace fs = std::filesystem;
using conformance::Driver;

std::string refgl_command() { return fs::path(conformance::refgl_vendor_file()).replace_filename("refgl"); }

std::string scratch_file(std::string_view extension) {
  return fs::temp_directory_path() / fmt::format("refgl-benchmark-{}.{}", getpid(), extension);
}

/// The percentage of channels that are within 4/255.
double agreement(const conformance::Image& a, const conformance::Image& b) {
  std::size_t close = 0;
  for (std::size_t i = 0; i < a.bytes.size(); ++i) close += std::abs(a.bytes[i] - b.bytes[i]) <= 4;
  return 100.0 * static_cast<double>(close) / static_cast<double>(a.bytes.size());
}

class Benchmark : public Command {
 public:
  Description describe() override {
    return {"refgl_benchmark",
            "Time each workload on refgl and on a peer in turn, and print the ratios",
            {{"WORKLOAD", &chosen_, "Only these (default all)"},
             {"--peer", &peer_, "The other driver, as for refgl diff (default llvmpipe)"},
             {"--threads", &threads_, "Compare refgl on two threads with refgl on one"},
             {"--growth", &growth_, "Compare refgl on ten times the work with refgl on the usual"},
             {"--judging", &scenes_, "Compare judging the peer's image of each scene in this folder with rendering it"},
             {"--program", &programs_, "Time this shell command on each driver; may repeat"},
             {"--rounds", &rounds_, "How often to alternate between the two (default 5)"},
             {"--seconds", &seconds_, "How long to repeat a workload in one round (default 0.4)"},
             {"--images", &image_folder_, "Write each frame of both drivers to this folder"}},
            {"build/refgl_benchmark", "REFGL_ISA=avx2 build/refgl_benchmark fractal lighting --peer softpipe",
             "build/refgl_benchmark --judging conformance/scenes"}};
  }

  ExitStatus run() override {
    if (rounds_ < 1) throw conformance::InputError("--rounds is at least 1");
    const Driver ours = conformance::driver_named(conformance::refgl_vendor_file());
    Driver peer = conformance::driver_named(peer_);
    // Otherwise a second run of the benchmark would find its new programs compiled already.
    peer.environment.emplace_back("MESA_SHADER_CACHE_DISABLE", "true");
    const std::string baseline = threads_           ? "refgl on one thread"
                                 : growth_          ? "refgl on a tenth of the work"
                                 : !scenes_.empty() ? "refgl render"
                                                    : survey(peer).renderer;
    if (!json) {
      fmt::print("peer: {}\n{:16} {:>9} {:>9} {:>7} {:>10} {:>9} {:>7} {:>13}\n", baseline, "workload", "refgl ms",
                 "peer ms", "ratio", "refgl MiB", "peer MiB", "ratio", "within 4/255");
    }
    if (threads_) {
      compare_threads(ours);
    } else if (growth_) {
      compare_growth(ours);
    } else if (!scenes_.empty()) {
      compare_judging();
    } else if (!programs_.empty()) {
      for (const std::string& program : programs_) {
        compare(program, [&](bool refgl) { return measure_program({"sh", "-c", program}, refgl ? ours : peer, 1); });
      }
    } else {
      compare_drivers(ours, peer);
    }
    if (rows_.empty()) throw conformance::InputError("no workload has such a name");

    Json result = {{"peer", baseline}, {"workloads", rows_}};
    if (frames_ > 0) result["frames_geometric_mean"] = std::exp(log_sum_ / frames_);
    if (json) {
      print_json(result);
    } else if (frames_ > 0) {
      fmt::print("frames, geometric mean of the time ratios: {:.2f}\n", std::exp(log_sum_ / frames_));
    }
    return ExitStatus::success;
  }

 private:
  void compare_drivers(const Driver& ours, const Driver& peer, bool frames_only = false) {
    for (const Workload& workload : all_workloads()) {
      const bool is_frame = workload.kind == Workload::Kind::frame;
      if (!is_chosen(workload.name) || workload.kind == Workload::Kind::growth_only || (frames_only && !is_frame))
        continue;
      const double ratio = compare(
          workload.name, [&](bool refgl) { return measure(workload, {workload.side}, refgl ? ours : peer, seconds_); });
      if (!is_frame || ratio == 0) continue;
      log_sum_ += std::log(ratio);
      ++frames_;
    }
    if (frames_only) return;
    if (is_chosen("check-short")) compare_compilers("check-short", 20);
    if (is_chosen("check-long")) compare_compilers("check-long", 5000);
  }

  void compare_threads(const Driver& ours) {
    Driver two = ours, one = ours;
    two.environment.emplace_back("REFGL_THREADS", "2");
    one.environment.emplace_back("REFGL_THREADS", "1");
    compare_drivers(two, one, true);
  }

  void compare_growth(const Driver& ours) {
    for (const Workload& workload : all_workloads()) {
      if (!is_chosen(workload.name) || workload.growth == Workload::Growth::none) continue;
      const Extent usual = {workload.side};
      const Extent tenfold = workload.growth == Workload::Growth::amount
                                 ? Extent{workload.side, 10}
                                 : Extent{static_cast<int>(std::lround(workload.side * std::sqrt(10.0)))};
      compare(workload.name, [&](bool larger) {
        Measurement measurement = measure(workload, larger ? tenfold : usual, ours, seconds_);
        measurement.image = {};
        return measurement;
      });
    }
  }

  /// Both are whole processes. A scene that the peer cannot draw is left out.
  void compare_judging() {
    const std::set<fs::path> files(fs::directory_iterator(scenes_), {});
    const std::string image = scratch_file("png"), profile = scratch_file("json");
    for (const fs::path& file : files) {
      if (file.extension() != ".shader_test" || !is_chosen(file.stem().string())) continue;
      const conformance::Outcome drawn =
          run_scene(parse_scene(conformance::read_text_file(file)), conformance::driver_named(peer_));
      if (drawn.image.empty()) continue;
      write_png(image, drawn.image);
      conformance::write_file(profile, drawn.profile);
      const std::vector<std::string> judge = {refgl_command(), "judge", file, image, "--profile", profile};
      const std::vector<std::string> render = {refgl_command(), "render", file};
      compare(file.stem().string(), [&](bool judges) { return measure_program(judges ? judge : render, {}, 3); });
    }
    fs::remove(image);
    fs::remove(profile);
  }

  bool is_chosen(std::string_view name) const {
    return chosen_.empty() || std::find(chosen_.begin(), chosen_.end(), name) != chosen_.end();
  }

  /// The peer of `refgl check` is glslangValidator, which links as well.
  void compare_compilers(std::string_view name, int lines) {
    const std::string shader = scratch_file("frag");
    conformance::write_file(shader, "#version 450\n" + shader_of_length(lines));
    const std::vector<std::string> ours = {refgl_command(), "check", shader};
    const std::vector<std::string> peer = {"glslangValidator", "-l", shader};
    compare(name, [&](bool refgl) { return measure_program(refgl ? ours : peer); });
    fs::remove(shader);
  }

  /// Returns the ratio of the median times, or 0 if the peer cannot run the workload.
  double compare(std::string_view name, const std::function<Measurement(bool refgl)>& measure_one) {
    Measurement ours, peer;
    std::vector<double> our_times, peer_times;
    for (int round = 0; round < rounds_; ++round) {
      our_times.push_back((ours = measure_one(true)).milliseconds);
      peer_times.push_back((peer = measure_one(false)).milliseconds);
      if (peer.milliseconds == 0) return 0;
    }
    const double our_time = median(our_times), peer_time = median(peer_times);
    Json row = {{"name", name},
                {"milliseconds", {{"refgl", our_time}, {"peer", peer_time}}},
                {"peak_mebibytes", {{"refgl", ours.peak_mebibytes}, {"peer", peer.peak_mebibytes}}}};
    std::string agreeing;
    if (!ours.image.empty()) {
      const double share = agreement(ours.image, peer.image);
      row["percent_within_4"] = share;
      agreeing = fmt::format("{:.2f}%", share);
      write_images(name, ours.image, peer.image);
    }
    rows_.push_back(std::move(row));
    if (!json) {
      fmt::print("{:16} {:9.3f} {:9.3f} {:7.3f} {:10.1f} {:9.1f} {:7.2f} {:>13}\n", name, our_time, peer_time,
                 our_time / peer_time, ours.peak_mebibytes, peer.peak_mebibytes,
                 ours.peak_mebibytes / peer.peak_mebibytes, agreeing);
    }
    return our_time / peer_time;
  }

  void write_images(std::string_view name, const conformance::Image& ours, const conformance::Image& peer) const {
    if (image_folder_.empty()) return;
    fs::create_directories(image_folder_);
    write_png(fmt::format("{}/{}.refgl.png", image_folder_, name), ours);
    write_png(fmt::format("{}/{}.peer.png", image_folder_, name), peer);
  }

  std::vector<std::string> chosen_;
  std::string peer_ = "llvmpipe";
  std::string image_folder_, scenes_;
  std::vector<std::string> programs_;
  bool threads_ = false, growth_ = false;
  int rounds_ = 5;
  double seconds_ = 0.4;
  std::vector<Json> rows_;
  double log_sum_ = 0;  ///< Of the ratios of the frames.
  int frames_ = 0;
};

}  // namespace
}  // namespace refgl::tools

int main(int argc, char** argv) {
  refgl::tools::Benchmark benchmark;
  return static_cast<int>(run_command_line(benchmark, argc, argv));
}
