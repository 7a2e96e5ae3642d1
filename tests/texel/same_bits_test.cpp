// Seeded lookups, with any bits in their lanes, agree across instruction sets, kernels and batches.
#include <catch2/catch.hpp>

#include "tests/texel/textures.hpp"

using namespace refgl;
using namespace refgl::test;

namespace {

constexpr int lanes = 64;

class RandomLookup {
 public:
  RandomLookup(unsigned seed, Format format, TextureShape shape) : random_(seed) {
    make_texture(format, shape);
    state_ = {.magnify = pick<Filter>(2), .minify = pick<Filter>(2), .mipmap = pick<MipmapFilter>(3)};
    for (Wrap& wrap : state_.wrap) wrap = pick(2) == 0 ? Wrap::repeat : pick<Wrap>(5);
    for (Word& component : state_.border) component = operand(0.5F, 1);
    state_.seamless = pick(2) == 0;
    state_.compare = pick<Comparison>(8);
    state_.lod_bias = static_cast<float>(pick(5)) / 4 - 0.5F;
    kind_ = shape.multisample ? Lookup::Kind::fetch : pick(2) == 0 ? Lookup::Kind::implicit_lod : pick<Lookup::Kind>(6);
    if (kind_ == Lookup::Kind::gather && (shape.dimension == Dimension::d1 || shape.dimension == Dimension::d3)) {
      kind_ = Lookup::Kind::fetch;
    }
    has_offset_ = pick(4) == 0;
    make_operands();
  }

  /// The results of the quads, when they are run in an order rotated by so many.
  std::vector<Word> run(Isa isa, bool general_only, int rotation) const {
    std::array<LaneBuffer, 5> buffers{};
    for (int array = 0; array < 16; ++array) {
      for (int lane = 0; lane < lanes; ++lane) {
        buffers[array / 4].words[array % 4][(lane + 4 * rotation) % lanes] = operands_[array][lane];
      }
    }
    const auto three = [&](int index) {
      return std::array<const Word*, 3>{buffers[index].words[0], buffers[index].words[1], buffers[index].words[2]};
    };
    const Lookup lookup = {kind_,
                           lanes,
                           as_const(buffers[0].lanes()),
                           kind_ == Lookup::Kind::fetch ? nullptr : buffers[1].words[3],
                           buffers[2].words[3],
                           three(1),
                           three(2),
                           has_offset_ ? three(3) : std::array<const Word*, 3>{},
                           0,
                           buffers[4].lanes()};
    look_up(Sampler(isa, view_, state_, general_only), lookup);
    std::vector<Word> results;
    for (const Word* result : lookup.result) {
      for (int lane = 0; lane < lanes; ++lane) results.push_back(result[(lane + 4 * rotation) % lanes]);
    }
    return results;
  }

 private:
  template <typename T = int>
  T pick(int count) {
    return static_cast<T>(random_() % count);
  }

  void make_texture(Format format, TextureShape shape) {
    view_ = {.shape = shape, .stencil = pick(2) == 0};
    const auto length = [&] { return pick(2) == 0 ? 1 << pick(7) : 1 + pick(40); };
    const bool cube = shape.dimension == Dimension::cube;
    int width = length(), height = cube ? width : shape.dimension == Dimension::d1 ? 1 : length();
    int layers = (cube ? 6 : 1) * (shape.arrayed || shape.dimension == Dimension::d3 ? 1 + pick(3) : 1);
    for (int level = 1 + pick(5); level > 0; --level) {
      fill_randomly(add_level(view_, format, width, height, layers, shape.multisample ? 4 : 1), random_);
      width = std::max(width / 2, 1);
      height = std::max(height / 2, 1);
      if (shape.dimension == Dimension::d3) layers = std::max(layers / 2, 1);
    }
    for (Swizzle& swizzle : view_.swizzle) swizzle = pick(4) == 0 ? pick<Swizzle>(6) : swizzle;
  }

  Word operand(float centre, float spread) {
    static constexpr Word hostile[] = {0x7FC00000, 0xFFFFFFFF, 0x7F800000, 0xFF800000, 0x80000000, 0x7F7FFFFF, 1, 0};
    if (hostile_ && pick(8) == 0) return pick(2) == 0 ? hostile[pick(8)] : random_();
    return bits_of(centre + spread * (static_cast<float>(pick(2001)) / 1000 - 1));
  }

  /// Close lanes, as on a surface, or scattered ones.
  void make_operands() {
    hostile_ = pick(2) == 0;
    const float spread = 2.0F / static_cast<float>(1 << pick(8));
    for (int array = 0; array < 16; ++array) {
      const bool integer = kind_ == Lookup::Kind::fetch || array >= 12;
      const float centre = array < 4 ? static_cast<float>(pick(64) - 16) / 32 : 0;
      for (Word& lane : operands_[array]) lane = integer && pick(16) != 0 ? pick(4) : operand(centre, spread);
    }
  }

  std::mt19937 random_;
  TextureView view_;
  SamplerState state_;
  Lookup::Kind kind_{};
  bool has_offset_ = false, hostile_ = false;
  std::array<std::array<Word, lanes>, 16> operands_{};
};

void check_agreement(unsigned seed, Format format, TextureShape shape) {
  const RandomLookup lookup(seed, format, shape);
  const std::vector<Word> expected = lookup.run(Isa::portable, true, 0);
  for (const Isa isa : present_isas()) {
    CAPTURE(seed, info(format).name, shape.dimension, shape.arrayed, to_string(isa));
    REQUIRE(lookup.run(isa, false, 0) == expected);
    REQUIRE(lookup.run(isa, false, 3) == expected);
  }
}

}  // namespace

TEST_CASE("a lookup in any format and shape has one result") {
  const TextureShape shapes[] = {{Dimension::d1},       {Dimension::d1, true},   {Dimension::d2},
                                 {Dimension::d2, true}, {Dimension::d3},         {Dimension::d2, true, true},
                                 {Dimension::cube},     {Dimension::cube, true}, {Dimension::rectangle}};
  unsigned seed = 0;
  for (const FormatInfo& format : all_formats()) {
    if (format.is_compressed()) continue;
    for (const TextureShape shape : shapes) check_agreement(++seed, format.format, shape);
  }
}

TEST_CASE("the kernel for byte textures agrees with the general one") {
  const Format formats[] = {Format::rgba8, Format::rgba8,      Format::rgb8, Format::rg8,
                            Format::r8,    Format::luminance8, Format::rgba8};
  for (unsigned seed = 0; seed < 1500; ++seed) check_agreement(seed, formats[seed % std::size(formats)], {});
}
