// A target, a program and a pipeline state to draw with, with no context around them.
#pragma once

#include <bit>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "base/thread_pool.hpp"
#include "glsl/linking.hpp"
#include "raster/renderer.hpp"
#include "texel/codec.hpp"
#include "texel/storage.hpp"

namespace refgl::test {

using Vec4 = std::array<float, 4>;

/// The same numbers with every standard library.
class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}
  int below(int bound) { return static_cast<int>(engine_() % bound); }
  bool chance(int one_in) { return below(one_in) == 0; }
  float between(float low, float high) { return low + (high - low) * (static_cast<float>(engine_() >> 8) * 0x1p-24F); }

 private:
  std::mt19937 engine_;
};

/// GLSL 4.60 sources, without their #version.
struct Shaders {
  Shaders(const std::string& vertex, const std::string& fragment, const layout::LinkOptions& options = {});
  /// An empty text leaves its stage out.
  explicit Shaders(const PerStage<std::string>& texts, const layout::LinkOptions& options = {});

  glsl::Program program;
  PerStage<std::shared_ptr<const interp::Executable>> executables;
};

/// Passes attribute 0 to gl_Position, and attribute 1 to the varying `color` and the first clip distance.
extern const std::string plain_vertex_shader;

/// That, and a fragment shader that writes `color`.
const Shaders& plain_shaders();

struct CanvasSpec {
  int width = 8, height = 8;
  texel::Format color = texel::Format::rgba32f, depth_stencil = texel::Format::none;
  int samples = 1;
  Isa isa = present_isas().back();
  int threads = 1;
  raster::Tuning tuning;
};

class Canvas {
 public:
  explicit Canvas(const CanvasSpec& spec = {}, const Shaders& shaders = plain_shaders());

  void use(const Shaders& shaders);

  /// Sums the colours of all that is drawn.
  void add_colors();

  /// Clip coordinates for a place in the window.
  Vec4 at(float x, float y, float depth = 0.5F, float w = 1) const;

  /// With no colours, all vertices are (1, 1, 1, 1). A single colour serves all vertices.
  void draw(raster::Mode mode, const std::vector<Vec4>& positions, const std::vector<Vec4>& colors = {});
  void draw(raster::Draw draw);
  void fill(const Vec4& color, float depth = 0.5F);
  void clear(const Vec4& color, float depth = 1, std::uint8_t stencil = 0);

  Vec4 color(int x, int y, int sample = 0);
  texel::Texel color_bits(int x, int y, int sample = 0);
  texel::Texel depth_stencil_bits(int x, int y, int sample = 0);

  /// A digit for each pixel's red, top row first, with '.' for 0 and a space between rows.
  std::string picture(int sample = 0);

  /// Of every sample of both surfaces.
  std::vector<std::byte> bytes();

  raster::PipelineState state;
  interp::Resources resources;
  std::vector<Word> uniforms;
  ThreadPool threads;
  raster::Renderer renderer;

 private:
  texel::Texel bits(const texel::Surface& surface, int x, int y, int sample);

  std::vector<std::unique_ptr<texel::Storage>> storage_;
};

}  // namespace refgl::test
