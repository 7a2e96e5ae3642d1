#include "conformance/judge/follower.hpp"

#include <algorithm>

#include "api/context.hpp"
#include "api/settings.hpp"
#include "conformance/judge/transfers.hpp"
#include "conformance/scene/checked_scene.hpp"
#include "raster/blit.hpp"

namespace refgl::conformance::shadow {

Follower::Follower(const Scene& scene, const Survey& survey, const DriverLimits& limits, const PixelSet* wanted)
    : scene_(scene),
      survey_(survey),
      wanted_(wanted),
      workspace_(api::settings_from_environment().isa, limits,
                 [&scene](SourceLocation location) { return position_in_scene(scene, location); }) {}

void Follower::play(const Driver& refgl, const std::function<void(const Observation&)>& observed) {
  api::observer = this;
  play_scene(scene_, refgl, {.command_begins = [&](int next) { begin_command(next); }, .observed = observed});
  api::observer = nullptr;
}

Remark Follower::command_remark() {
  const std::vector<Survey::Report>& reports = survey_.reports;
  const auto here = std::find_if(reports.begin(), reports.end(), [&](const Survey::Report& report) {
    return report.spoils_command && report.command_line == line;
  });
  if (here == reports.end()) return 0;
  // The first report of a fault in a shader speaks for all the commands that run into it.
  const auto first = std::find_if(reports.begin(), here, [&](const Survey::Report& report) {
    return report.spoils_command && report.rule == here->rule && report.shader_line == here->shader_line &&
           report.shader_line != 0;
  });
  return workspace_.remarks.add(Caveat::undefined, first->message);
}

void Follower::doubt_compressed_texels(const raster::ShaderStage& stage) {
  for_each_surface(stage, [&](const texel::Surface& surface) {
    if (!decoded_formats_.contains(surface.format)) return;
    workspace_.memory.spoil(surface, workspace_.remarks.add(Caveat::unmodelled, "how a driver compresses texels"),
                            line);
  });
}

void Follower::draw(api::Context& gl, const std::shared_ptr<const raster::PipelineState>& state,
                    const raster::Draw& draw) {
  gl.finish();
  for (const raster::ShaderStage& stage : state->stages) doubt_compressed_texels(stage);
  const bool in_full = draws_ >= survey_.draws_in_full.size() || survey_.draws_in_full[draws_] != 0;
  ++draws_;
  const Remark remark =
      follow_draw(workspace_, gl.threads(), *state, draw, {line, command_remark(), in_full ? nullptr : wanted_, watch});
  for (auto& [name, query] : queries_) {
    if (query.is_active) query.remark = std::max(query.remark, remark);
  }
}

void Follower::dispatch(api::Context& /*gl*/, const raster::ShaderStage& stage, std::span<const Word> uniforms,
                        std::array<std::uint32_t, 3> groups) {
  doubt_compressed_texels(stage);
  follow_dispatch(workspace_, stage, uniforms, groups, {line, command_remark()});
}

void Follower::clear(api::Context& gl, const raster::Clear& clear) {
  gl.finish();
  follow_clear(workspace_.memory, clear, line);
}

void Follower::blit(const raster::Blit& blit) {
  follow_blit(workspace_.memory, blit, line);
  if (const Remark why = command_remark()) workspace_.memory.spoil(blit.destination, why, line);
}

void Follower::upload(const texel::Pixels& source, const texel::Surface& destination, const texel::Box& box) {
  if (const texel::FormatInfo& format = texel::info(destination.format); format.is_compressed()) {
    decoded_formats_.insert(format.decoded);
  } else {
    follow_upload(workspace_.memory, source, destination, box, line);
  }
}

void Follower::reduce_level(const texel::Surface& source, const texel::Surface& destination) {
  follow_reduction(workspace_.memory, source, destination, line);
}

void Follower::write_buffer(std::span<const std::byte> bytes, bool defined) {
  if (defined) return workspace_.memory.set_as_refgl(bytes);
  workspace_.memory.spoil(bytes, workspace_.remarks.add(Caveat::undefined, "nothing has been written to the buffer"),
                          line);
}

void Follower::begin_query(std::uint32_t name, std::uint32_t target, std::uint32_t /*index*/) {
  const bool counts_primitives =
      target == GL_PRIMITIVES_GENERATED || target == GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN;
  queries_[name] = {true, counts_primitives ? 0 : workspace_.remarks.add(Caveat::unmodelled, "this kind of query")};
}

}  // namespace refgl::conformance::shadow
