// refgl_benchmark: runs each workload on refgl and on a peer in turn, and prints the ratios.
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "conformance/driver/driver_survey.hpp"
#include "conformance/text_file.hpp"
#include "tools/benchmark/measurement.hpp"
#include "tools/refgl/command_line.hpp"
#include "tools/refgl/json_output.hpp"

namespace refgl::tools {
namespace {

namespace fs = std::filesystem;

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
             {"--rounds", &rounds_, "How often to alternate between the two (default 5)"},
             {"--seconds", &seconds_, "How long to repeat a workload in one round (default 0.4)"},
             {"--images", &image_folder_, "Write each frame of both drivers to this folder"}},
            {"build/refgl_benchmark", "REFGL_ISA=avx2 build/refgl_benchmark fractal lighting --peer softpipe"}};
  }

  ExitStatus run() override {
    if (rounds_ < 1) throw conformance::InputError("--rounds is at least 1");
    const conformance::Driver ours = conformance::driver_named(conformance::refgl_vendor_file());
    conformance::Driver peer = conformance::driver_named(peer_);
    // Otherwise a second run of the benchmark would find its new programs compiled already.
    peer.environment.emplace_back("MESA_SHADER_CACHE_DISABLE", "true");
    const std::string renderer = survey(peer).renderer;
    if (!json) {
      fmt::print("peer: {}\n{:12} {:>9} {:>9} {:>7} {:>10} {:>9} {:>7} {:>13}\n", renderer, "workload", "refgl ms",
                 "peer ms", "ratio", "refgl MiB", "peer MiB", "ratio", "within 4/255");
    }
    double log_sum = 0;
    int frames = 0;
    for (const Workload& workload : all_workloads()) {
      if (!is_chosen(workload.name)) continue;
      const double ratio =
          compare(workload.name, [&](bool refgl) { return measure(workload, refgl ? ours : peer, seconds_); });
      if (workload.kind != Workload::Kind::frame) continue;
      log_sum += std::log(ratio);
      ++frames;
    }
    if (is_chosen("check-short")) compare_compilers("check-short", 20);
    if (is_chosen("check-long")) compare_compilers("check-long", 5000);
    if (rows_.empty()) throw conformance::InputError("no workload has such a name");

    Json result = {{"peer", renderer}, {"workloads", rows_}};
    if (frames > 0) result["frames_geometric_mean"] = std::exp(log_sum / frames);
    if (json) {
      print_json(result);
    } else if (frames > 0) {
      fmt::print("frames, geometric mean of the time ratios: {:.2f}\n", std::exp(log_sum / frames));
    }
    return ExitStatus::success;
  }

 private:
  bool is_chosen(std::string_view name) const {
    return chosen_.empty() || std::find(chosen_.begin(), chosen_.end(), name) != chosen_.end();
  }

  /// The peer of `refgl check` is glslangValidator, which links as well.
  void compare_compilers(std::string_view name, int lines) {
    const std::string shader = fs::temp_directory_path() / fmt::format("refgl-benchmark-{}.frag", getpid());
    conformance::write_file(shader, shader_of_length(lines));
    const std::vector<std::string> ours = {fs::path(conformance::refgl_vendor_file()).replace_filename("refgl"),
                                           "check", shader};
    const std::vector<std::string> peer = {"glslangValidator", "-l", shader};
    compare(name, [&](bool refgl) { return measure_program(refgl ? ours : peer); });
    fs::remove(shader);
  }

  /// Returns the ratio of the median times.
  double compare(std::string_view name, const std::function<Measurement(bool refgl)>& measure_one) {
    Measurement ours, peer;
    std::vector<double> our_times, peer_times;
    for (int round = 0; round < rounds_; ++round) {
      our_times.push_back((ours = measure_one(true)).milliseconds);
      peer_times.push_back((peer = measure_one(false)).milliseconds);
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
      fmt::print("{:12} {:9.3f} {:9.3f} {:7.3f} {:10.1f} {:9.1f} {:7.2f} {:>13}\n", name, our_time, peer_time,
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
  std::string image_folder_;
  int rounds_ = 5;
  double seconds_ = 0.4;
  std::vector<Json> rows_;
};

}  // namespace
}  // namespace refgl::tools

int main(int argc, char** argv) {
  refgl::tools::Benchmark benchmark;
  return static_cast<int>(run_command_line(benchmark, argc, argv));
}
