// Follows each command of a scene over ranges, just before refgl runs it.
#pragma once

#include <map>
#include <set>

#include "api/observer.hpp"
#include "conformance/judge/draw.hpp"
#include "conformance/judge/survey.hpp"

namespace refgl::conformance::shadow {

/// Where the observation that has just been made was read from.
struct LastRead {
  texel::Surface surface;
  std::span<const std::byte> bytes;
  Remark query_remark = 0;  ///< Why the query may count otherwise than in refgl; 0 if it may not.
};

class Follower : public api::Observer {
 public:
  /// `wanted` is null for all pixels.
  Follower(const Scene& scene, const Survey& survey, const DriverLimits& limits, const PixelSet* wanted);

  /// Plays the scene in this process, on the refgl that is linked into it.
  void play(const Driver& refgl, const std::function<void(const Observation&)>& observed);

  Workspace& workspace() { return workspace_; }
  const LastRead& last_read() const { return last_read_; }
  /// Of what checked mode has said leaves all of the running command undefined; 0 if it has not.
  Remark command_remark();

  void draw(api::Context& gl, const std::shared_ptr<const raster::PipelineState>& state,
            const raster::Draw& draw) override;
  void dispatch(api::Context& gl, const raster::ShaderStage& stage, std::span<const Word> uniforms,
                std::array<std::uint32_t, 3> groups) override;
  void clear(api::Context& gl, const raster::Clear& clear) override;
  void blit(const raster::Blit& blit) override;
  void upload(const texel::Pixels& source, const texel::Surface& destination, const texel::Box& box) override;
  void reduce_level(const texel::Surface& source, const texel::Surface& destination) override;
  void read_pixels(const texel::Surface& source) override { last_read_.surface = source; }
  void write_buffer(std::span<const std::byte> bytes, bool defined) override;
  void read_buffer(std::span<const std::byte> bytes) override { last_read_.bytes = bytes; }
  void begin_query(std::uint32_t name, std::uint32_t target, std::uint32_t index) override;
  void end_query(std::uint32_t name) override { queries_[name].is_active = false; }
  void read_query(std::uint32_t name) override { last_read_.query_remark = queries_[name].remark; }

 protected:
  virtual void begin_command(int next_line) { line = next_line; }

  int line = 0;
  const PixelWatch* watch = nullptr;

 private:
  struct Query {
    bool is_active = false;
    Remark remark = 0;
  };

  /// A driver compresses uploaded texels in its own way, and shaders read them from a decoded copy.
  void doubt_compressed_texels(const raster::ShaderStage& stage);

  const Scene& scene_;
  const Survey& survey_;
  const PixelSet* wanted_;
  Workspace workspace_;
  std::size_t draws_ = 0;
  std::set<texel::Format> decoded_formats_;
  LastRead last_read_;
  std::map<std::uint32_t, Query> queries_;
};

}  // namespace refgl::conformance::shadow
