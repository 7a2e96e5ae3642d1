#include "conformance/judge/survey.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "api/check/listener.hpp"
#include "api/observer.hpp"
#include "conformance/judge/draw.hpp"
#include "conformance/scene/checked_scene.hpp"
#include "raster/blit.hpp"
#include "texel/transfer.hpp"

namespace refgl::conformance::shadow {
namespace {

bool writes(const raster::ShaderStage& stage, int port) {
  return port != layout::nowhere && interp::traits(*stage.executable).writes_output[port];
}

/// Whether a fixed function or the fragment shader takes something that the stage before it never writes.
bool leaves_outputs_unwritten(const raster::PipelineState& state, const raster::Draw& draw) {
  const raster::ShaderStage& fragment = state.stages[Stage::fragment];
  if (state.rasterization.discard) return false;
  if (!fragment.executable) return true;
  const raster::ShaderStage& last = state.stages[last_vertex_stage(state)];
  const auto count_written = [](const raster::ShaderStage& stage, auto is_wanted) {
    int count = 0;
    for (int port = 0; port < std::ssize(stage.linkage->outputs); ++port) {
      count += is_wanted(stage.linkage->outputs[port]) && writes(stage, port) ? 1 : 0;
    }
    return count;
  };
  const auto written_words = [&](BuiltinVariable builtin) {
    return count_written(last, [&](const layout::Port& port) { return port.builtin == builtin; });
  };
  if (written_words(BuiltinVariable::position) < 4) return true;
  if (draw.mode == raster::Mode::points && state.rasterization.program_point_size &&
      written_words(BuiltinVariable::point_size) == 0) {
    return true;
  }
  for (int port = 0; port < std::ssize(fragment.linkage->inputs); ++port) {
    if (interp::traits(*fragment.executable).reads_input[port] &&
        fragment.linkage->inputs[port].builtin == BuiltinVariable::none &&
        (fragment.routing == nullptr || !writes(last, (*fragment.routing)[port]))) {
      return true;
    }
  }
  for (int buffer = 0; buffer < raster::max_draw_buffers; ++buffer) {
    const auto feeds = [&](const layout::Port& port) { return channel_of(port, buffer) != layout::nowhere; };
    if (state.target.color[buffer].data != nullptr && count_written(fragment, feeds) < 4) return true;
  }
  return false;
}

class Surveyor final : public api::Observer {
 public:
  explicit Surveyor(Survey& survey) : survey_(survey) {}

  void draw(api::Context& /*gl*/, const std::shared_ptr<const raster::PipelineState>& state,
            const raster::Draw& draw) override {
    for (const raster::ShaderStage& stage : state->stages) note_reads(stage);
    std::vector<std::span<const std::byte>>& targets = targets_.emplace_back();
    for_each_attachment(state->target, [&](const texel::Surface& surface) {
      use(surface);
      targets.push_back(bytes_of(surface));
    });
    survey_.may_be_undefined |= leaves_outputs_unwritten(*state, draw);
    has_lines_ |= rasterized_corners(*state, draw) == 2;
  }
  void dispatch(api::Context& /*gl*/, const raster::ShaderStage& stage, std::span<const Word> /*uniforms*/,
                std::array<std::uint32_t, 3> /*groups*/) override {
    note_reads(stage);
  }
  void clear(api::Context& /*gl*/, const raster::Clear& clear) override {
    if (clear.scissor) return;
    for_each_attachment(clear.target, [&](const texel::Surface& surface) { defined_.insert(surface.data); });
  }
  void blit(const raster::Blit& blit) override {
    consume(blit.source);
    defined_.insert(blit.destination.data);
  }
  void upload(const texel::Pixels& /*source*/, const texel::Surface& destination, const texel::Box& /*box*/) override {
    defined_.insert(destination.data);
  }
  void reduce_level(const texel::Surface& source, const texel::Surface& destination) override {
    consume(source);
    defined_.insert(destination.data);
  }
  void read_pixels(const texel::Surface& source) override { use(source); }
  void write_buffer(std::span<const std::byte> bytes, bool defined) override {
    survey_.may_be_undefined |= !defined && !bytes.empty();
  }
  void read_buffer(std::span<const std::byte> /*bytes*/) override {}
  void begin_query(std::uint32_t /*name*/, std::uint32_t /*target*/, std::uint32_t /*index*/) override {}
  void end_query(std::uint32_t /*name*/) override {}
  void read_query(std::uint32_t /*name*/) override {}

  /// A line is judged by its columns, which have pixels that do not differ.
  void conclude() {
    for (const std::vector<std::span<const std::byte>>& targets : targets_) {
      survey_.draws_in_full.push_back(has_lines_ || std::any_of(targets.begin(), targets.end(), [&](auto written) {
                                        return std::any_of(consumed_.begin(), consumed_.end(), [&](const auto& read) {
                                          return overlap(written, {read.first, read.second});
                                        });
                                      }));
    }
  }

 private:
  void use(const texel::Surface& surface) { survey_.may_be_undefined |= !defined_.contains(surface.data); }
  void consume(const texel::Surface& surface) {
    use(surface);
    consumed_[surface.data] = std::max(consumed_[surface.data], bytes_of(surface).size());
  }
  void note_reads(const raster::ShaderStage& stage) {
    for_each_surface(stage, [&](const texel::Surface& surface) { consume(surface); });
  }

  Survey& survey_;
  std::vector<std::vector<std::span<const std::byte>>> targets_;
  std::set<const std::byte*> defined_;
  std::map<const std::byte*, std::size_t> consumed_;
  bool has_lines_ = false;
};

}  // namespace

Survey survey_scene(const Scene& scene, const Driver& refgl) {
  Survey survey;
  Surveyor surveyor(survey);
  int line = 0;
  const api::CheckListener checks(
      [&](const interp::CheckReport& report) {
        survey.may_be_undefined = true;
        survey.reports.push_back({std::string(report.rule->id), report.message, line, report.position.line,
                                  report.spoils != interp::CheckReport::Spoils::value});
      },
      [&](SourceLocation location) { return position_in_scene(scene, location); });
  api::observer = &surveyor;
  survey.outcome = play_scene(scene, refgl, {.command_begins = [&](int next) { line = next; }});
  api::observer = nullptr;
  surveyor.conclude();
  return survey;
}

}  // namespace refgl::conformance::shadow
