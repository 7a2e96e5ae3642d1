// The verdict on one pixel or word, from its possibilities.
#pragma once

#include <array>
#include <span>
#include <string>

#include "base/rule.hpp"
#include "conformance/judge/color.hpp"
#include "conformance/scene/outcome.hpp"
#include "conformance/verdict.hpp"

namespace refgl::conformance::shadow {

struct Ruling {
  Verdict verdict = Verdict::identical;
  const Rule* rule = nullptr;  ///< Null if the model fails here: refgl's own result is outside the bounds.
  Remark remark = 0;           ///< The convention that it rests on, or why it is undecided.
  int line = 0;                ///< Of the command that wrote the value.
  Marks marks = 0;             ///< Of all the possibilities that hold the value.

  auto operator<=>(const Ruling&) const =
      default;  // NOLINT(modernize-use-nullptr): it takes the 0 of a comparison for a pointer
};

/// The channels of a pixel or a word, as an observation holds them: bytes are in the low bits.
using Sample = std::array<Word, 4>;

/// How values in a surface or a buffer look in one observation.
class Reading {
 public:
  /// `layout` is that of the surface which was read, and means nothing for a buffer.
  Reading(const Observation& observation, const texel::Layout& layout, bool specification_only);

  int channels() const { return channels_; }
  Sample sample(const std::string& bytes, std::size_t index) const;

  /// In the observation's units. The range of a buffer's word is that of a float.
  Bound permitted(WordRange held, int channel) const;

  /// `convention` is one on which all the possibilities rest.
  Ruling rule_on(std::span<const Possibility> possibilities, const Sample& observed, const Sample& reference,
                 Remark convention) const;

  std::string text_of(const Sample& sample) const;
  std::string text_of(std::span<const Possibility> possibilities) const;

 private:
  double value_of(Word bits) const;
  bool admits(WordRange held, int channel, Word bits) const;
  bool admits(const Possibility& possibility, const Sample& sample) const;
  bool is_too_wide(const Possibility& possibility, int channel, Word observed, Word reference) const;
  Ruling rule_on_admitted(const Possibility& possibility, const Sample& observed, const Sample& reference) const;
  const Rule& freedom_of(const Possibility& possibility, const Sample& reference) const;
  const Rule& rule_broken(const Possibility& possibility) const;
  std::string text_of(WordRange held, int channel) const;

  Observation::Kind kind_;
  Observation::Channel channel_;
  texel::Layout layout_;
  int channels_;
  bool is_feedback_, specification_only_;
};

}  // namespace refgl::conformance::shadow
