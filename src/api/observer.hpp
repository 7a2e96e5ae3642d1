// Shows the judge what a context does to memory, so that it can keep beside it all that a conforming driver may hold.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "base/isa.hpp"

namespace refgl::texel {
struct Box;
struct Pixels;
struct Surface;
}  // namespace refgl::texel

namespace refgl::raster {
struct Blit;
struct Clear;
struct Draw;
struct PipelineState;
struct ShaderStage;
}  // namespace refgl::raster

namespace refgl::api {

class Context;

/// Each call comes after validation and before the work that it names; deferred drawing may not have finished.
class Observer {
 public:
  virtual ~Observer() = default;

  virtual void draw(Context& gl, const std::shared_ptr<const raster::PipelineState>& state,
                    const raster::Draw& draw) = 0;
  virtual void dispatch(Context& gl, const raster::ShaderStage& stage, std::span<const Word> uniforms,
                        std::array<std::uint32_t, 3> groups) = 0;
  virtual void clear(Context& gl, const raster::Clear& clear) = 0;
  virtual void blit(const raster::Blit& blit) = 0;

  /// `source` is the colour or the depth of client memory, and has null data for stencil indices alone.
  virtual void upload(const texel::Pixels& source, const texel::Surface& destination, const texel::Box& box) = 0;
  virtual void reduce_level(const texel::Surface& source, const texel::Surface& destination) = 0;
  virtual void read_pixels(const texel::Surface& source) = 0;

  /// The application replaces these bytes of a buffer, or with `defined` false, gets them new with no values.
  virtual void write_buffer(std::span<const std::byte> bytes, bool defined) = 0;
  virtual void read_buffer(std::span<const std::byte> bytes) = 0;

  virtual void begin_query(std::uint32_t name, std::uint32_t target, std::uint32_t index) = 0;
  virtual void end_query(std::uint32_t name) = 0;
  virtual void read_query(std::uint32_t name) = 0;
};

/// Null, but in the child process in which the judge plays a scene.
inline Observer* observer = nullptr;

}  // namespace refgl::api
