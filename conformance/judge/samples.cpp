#include "conformance/judge/samples.hpp"

#include <algorithm>

namespace refgl::conformance::shadow {
namespace {

using layout::nowhere;
using raster::StencilAction;
using texel::Comparison;

/// Beyond this many states, the two that are most alike become one.
constexpr std::size_t most_states = 12;
constexpr Marks line_marks = mark::line_hit | mark::line_missed;
constexpr int logic_copy = 3;

struct Decision {
  bool may_pass = true, may_fail = false;

  bool is_open() const { return may_pass && may_fail; }
};

/// The bits of a Comparison say whether it passes on less, on equal and on greater.
Decision compare(Comparison function, Bound incoming, Bound held) {
  const unsigned relations = (incoming.low < held.high ? 1 : 0) | (incoming.high > held.low ? 4 : 0) |
                             (incoming.low <= held.high && incoming.high >= held.low ? 2 : 0);
  const auto passing = static_cast<unsigned>(function);
  return {(relations & passing) != 0, (relations & ~passing) != 0};
}

Decision stencil_test(const raster::StencilFace& face, WordRange held) {
  const double reference = face.reference & face.value_mask, value = held.low & face.value_mask;
  const bool is_known = held.is_exact() && !is_grave(held.remark);
  return compare(face.function, {reference, reference},
                 is_known ? Bound{value, value} : Bound{0, 1.0 * face.value_mask});
}

WordRange stencil_after(StencilAction action, const raster::StencilFace& face, WordRange held) {
  if (action == StencilAction::keep || face.write_mask == 0) return held;
  const bool overwrites =
      face.write_mask == 0xFF && (action == StencilAction::zero || action == StencilAction::replace);
  if (!overwrites && (!held.is_exact() || is_grave(held.remark))) return {0, 0xFF, held.remark};
  Word value = 0;
  switch (action) {
    case StencilAction::keep:
    case StencilAction::zero: break;
    case StencilAction::replace: value = face.reference; break;
    case StencilAction::increment: value = std::min<Word>(held.low + 1, 0xFF); break;
    case StencilAction::decrement: value = std::max<Word>(held.low, 1) - 1; break;
    case StencilAction::invert: value = ~held.low; break;
    case StencilAction::increment_wrap: value = held.low + 1; break;
    case StencilAction::decrement_wrap: value = held.low - 1; break;
  }
  return WordRange::exactly((value & face.write_mask) | (held.low & 0xFF & ~face.write_mask));
}

bool ranges_meet(WordRange a, WordRange b) {
  return is_grave(a.remark) == is_grave(b.remark) && float_order(a.low) <= float_order(b.high) &&
         float_order(b.low) <= float_order(a.high);
}

bool are_alike(const Possibility& a, const Possibility& b) {
  return std::equal(a.value.begin(), a.value.end(), b.value.begin(), ranges_meet);
}

double distance(const Possibility& a, const Possibility& b) {
  double most = 0;
  for (int channel = 0; channel < 4; ++channel) {
    const double apart = std::abs(Bound::of(a.value[channel]).middle() - Bound::of(b.value[channel]).middle());
    if (!ranges_meet(a.value[channel], b.value[channel])) most = std::max(most, apart < 1 ? apart : 1);
  }
  return most;
}

}  // namespace

void SampleStates::load(int x, int y) {
  now_.states.assign(1, {});
  now_.held.assign(width_, {});
  std::array<Plane::Held, raster::max_draw_buffers + 2> held;
  std::array<Possibility, raster::max_draw_buffers + 2> scratch;
  const Plane::Held* longest = held.data();
  for (std::size_t plane = 0; plane < width_; ++plane) {
    held[plane] = plan_.planes[plane]->at(x, y, scratch[plane]);
    if (held[plane].possibilities.size() > longest->possibilities.size()) longest = &held[plane];
  }
  const std::size_t count = longest->possibilities.size();
  const auto is_in_step = [&](const Plane::Held& one) {
    return one.possibilities.size() == 1 || &one == longest ||
           (one.stamp != 0 && one.stamp == longest->stamp && one.possibilities.size() == count);
  };
  now_.states.resize(count);
  now_.held.resize(count * width_);
  for (std::size_t plane = 0; plane < width_; ++plane) {
    const std::span<const Possibility> all = held[plane].possibilities;
    for (std::size_t state = 0; state < count; ++state) now_.held[state * width_ + plane] = all[state % all.size()];
  }
  for (std::size_t plane = 0; plane < width_; ++plane) {
    if (!is_in_step(held[plane])) join(held[plane], plane);
  }
  if (now_.states.size() > most_states) limit_count();
}

/// Every state goes with each of the plane's possibilities.
void SampleStates::join(const Plane::Held& held, std::size_t plane) {
  next_.states.clear();
  next_.held.clear();
  for (std::size_t from = 0; from < now_.states.size(); ++from) {
    for (const Possibility& possibility : held.possibilities) {
      begin_turn({from})[plane] = possibility;
      end_turn({from});
    }
  }
  std::swap(now_, next_);
  limit_count();
}

void SampleStates::store(int x, int y) {
  for (std::size_t plane = 0; plane < width_; ++plane) {
    column_.clear();
    for (std::size_t state = 0; state < now_.states.size(); ++state)
      column_.push_back(now_.held[state * width_ + plane]);
    plan_.planes[plane]->set(x, y, column_, plan_.stamp);
  }
}

std::vector<Possibility> SampleStates::possibilities(std::size_t plane) const {
  std::vector<Possibility> all;
  for (std::size_t state = 0; state < now_.states.size(); ++state) all.push_back(now_.held[state * width_ + plane]);
  return all;
}

void SampleStates::merge(States& all, std::size_t into, std::size_t from) const {
  all.states[into].surely_covered &= all.states[from].surely_covered;
  all.states[into].maybe_covered |= all.states[from].maybe_covered;
  for (std::size_t plane = 0; plane < width_; ++plane) {
    all.held[into * width_ + plane] = hull(all.held[into * width_ + plane], all.held[from * width_ + plane]);
  }
  all.states.erase(all.states.begin() + from);
  all.held.erase(all.held.begin() + from * width_, all.held.begin() + (from + 1) * width_);
}

void SampleStates::limit_count() {
  while (now_.states.size() > most_states) {
    const std::size_t last = now_.states.size() - 1;
    std::size_t nearest = 0;
    double least = Interval::infinity;
    for (std::size_t state = 0; state < last; ++state) {
      double apart = now_.states[state].maybe_covered == now_.states[last].maybe_covered ? 0 : 1;
      for (std::size_t plane = 0; plane < width_; ++plane) {
        apart += distance(now_.held[state * width_ + plane], now_.held[last * width_ + plane]);
      }
      if (apart < least) nearest = state;
      least = std::min(least, apart);
    }
    merge(now_, nearest, last);
  }
}

Possibility* SampleStates::begin_turn(const Turn& turn) {
  next_.states.push_back(turn.state);
  const auto from = now_.held.begin() + turn.from * width_;
  next_.held.insert(next_.held.end(), from, from + width_);
  return &next_.held[next_.held.size() - width_];
}

void SampleStates::end_turn(const Turn& turn) {
  const std::size_t last = next_.states.size() - 1;
  Possibility* const held = &next_.held[last * width_];
  for (std::size_t plane = 0; plane < width_; ++plane) {
    held[plane].marks |= turn.marks;
    if (turn.remark == 0) continue;
    for (WordRange& channel : held[plane].value) channel.remark = std::max(channel.remark, turn.remark);
    if (is_grave(turn.remark)) held[plane].line = plan_.line;
  }
  for (std::size_t state = 0; state < last; ++state) {
    const State& other = next_.states[state];
    if (other.surely_covered == turn.state.surely_covered && other.maybe_covered == turn.state.maybe_covered &&
        std::equal(held, held + width_, &next_.held[state * width_], are_alike)) {
      return merge(next_, state, last);
    }
  }
}

TestOutcomes SampleStates::apply(const Fragment& fragment, std::span<const ShaderOutcome> outcomes,
                                 const WordRange* words, std::uint64_t remembered) {
  const Shape& shape = *fragment.shape;
  const bool is_line = (shape.marks & mark::line) != 0, is_on_edge = fragment.coverage.open_edges != 0;
  const Marks marks = is_on_edge || fragment.coverage.clipped ? shape.marks : 0;
  next_.states.clear();
  next_.held.clear();
  tests_ = {};
  for (std::size_t from = 0; from < now_.states.size(); ++from) {
    const State old = now_.states[from];
    const bool may_cover = (old.surely_covered & fragment.rivals) == 0;
    const bool must_cover = !is_on_edge || (fragment.is_last_resort && (old.maybe_covered & fragment.rivals) == 0);
    const auto after = [&](std::uint64_t bit) {
      return State{(old.surely_covered | bit) & remembered, (old.maybe_covered | bit) & remembered};
    };
    const auto miss = [&](std::uint64_t bit, Remark remark) {
      const Turn turn = {from, after(bit), static_cast<Marks>(marks | (is_line ? mark::line_missed : 0)), remark};
      begin_turn(turn);
      end_turn(turn);
    };
    if (shape.spoils != 0) {
      miss(0, shape.spoils);
      continue;
    }
    if (!may_cover || !must_cover) miss(0, 0);
    if (!may_cover) continue;
    if (fragment.coverage.clipped || plan_.may_mask_samples) miss(fragment.bit, 0);
    Turn turn = {from, after(fragment.bit), marks, fragment.discard_remark};
    turn.marks |= (is_line ? mark::line_hit : 0) | (outcomes.size() > 1 ? mark::branch : 0);
    for (const ShaderOutcome& outcome : outcomes) cover(turn, fragment, outcome, words + outcome.first_word);
  }
  std::swap(now_, next_);
  limit_count();
  return tests_;
}

/// Discard, gl_SampleMask and alpha to coverage (§15.2.3 and §17.3.1).
void SampleStates::cover(Turn turn, const Fragment& fragment, const ShaderOutcome& outcome, const WordRange* words) {
  Decision kept = {!outcome.discarded, outcome.discarded};
  if (plan_.mask_word != nowhere && !outcome.discarded) {
    const WordRange mask = words[plan_.mask_word];
    kept = {!mask.is_exact() || mask.low != 0, !mask.is_exact() || mask.low != ~0U};
    turn.remark = std::max(turn.remark, mask.remark);
  }
  if (plan_.coverage_word != nowhere && !outcome.discarded) {
    const Bound alpha = Bound::of(words[plan_.coverage_word]);
    kept = {kept.may_pass && alpha.high > 0, kept.may_fail || alpha.low < 1};
    turn.remark = std::max(turn.remark, alpha.remark);
  }
  const raster::FragmentOperations& operations = plan_.state.operations;
  const auto test_faces = [&](bool writes_color) {
    const Facing facing = fragment.shape->facing;
    if (facing != Facing::back) test(turn, fragment, operations.front, words, writes_color);
    if (facing == Facing::back || (facing == Facing::either && plan_.stencil_plane)) {
      test(turn, fragment, operations.back, words, writes_color);
    }
  };
  if (kept.may_pass) test_faces(true);
  if (!kept.may_fail) return;
  if (plan_.state.rasterization.early_fragment_tests) return test_faces(false);
  begin_turn(turn);
  end_turn(turn);
}

void SampleStates::test(Turn turn, const Fragment& fragment, const raster::StencilFace& face, const WordRange* words,
                        bool writes_color) {
  const raster::FragmentOperations& operations = plan_.state.operations;
  const Possibility* const old = &now_.held[turn.from * width_];
  Decision stencil, depth;
  if (plan_.stencil_plane) {
    const WordRange held = old[*plan_.stencil_plane].value[stencil_channel];
    stencil = stencil_test(face, held);
    if (stencil.is_open()) turn.remark = std::max(turn.remark, held.remark);
  }
  WordRange new_depth, source;
  if (plan_.depth_plane) {
    const RangedTexel& held = old[*plan_.depth_plane].value;
    const bool is_shaded = plan_.depth_word != nowhere;
    new_depth = converted_depth(is_shaded ? Bound::of(words[plan_.depth_word]).clamped(0, 1) : fragment.depth,
                                plan_.depth_layout);
    source = WordRange::exactly(is_shaded || plan_.multisampled ? 0 : fragment.shape->depth_source);
    const Bound incoming = Bound::of(new_depth), stored = Bound::of(held[depth_channel]);
    const bool is_repeated = source.low != 0 && source == held[depth_source_channel];
    depth =
        is_repeated ? compare(operations.depth_function, {}, {}) : compare(operations.depth_function, incoming, stored);
    if (operations.depth_function != Comparison::never && operations.depth_function != Comparison::always) {
      turn.remark = std::max({turn.remark, incoming.remark, stored.remark});
    }
    if (depth.is_open() && std::max(incoming.radius(), stored.radius()) > 0.125) turn.marks |= mark::loose;
  }
  if (stencil.is_open() || depth.is_open()) turn.marks |= mark::test;
  // What left the tested value in doubt is also why the fragment may or may not be written.
  for (const std::optional<std::size_t> tested : {plan_.stencil_plane, plan_.depth_plane}) {
    if (tested && now_.states.size() > 1) turn.marks |= old[*tested].marks & (mark::edge | mark::test | mark::loose);
  }
  tests_ = {tests_.stencil_passes || stencil.may_pass, tests_.stencil_fails || stencil.may_fail,
            tests_.depth_passes || (stencil.may_pass && depth.may_pass),
            tests_.depth_fails || (stencil.may_pass && depth.may_fail)};

  const auto take = [&](StencilAction action, bool passes) {
    Possibility* const held = begin_turn(turn);
    if (plan_.stencil_plane) {
      WordRange& index = held[*plan_.stencil_plane].value[stencil_channel];
      index = stencil_after(action, face, index);
    }
    if (passes && plan_.depth_plane && operations.depth_write) {
      Possibility& texel = held[*plan_.depth_plane];
      texel.value[depth_channel] = new_depth;
      texel.value[depth_source_channel] = source;
      texel.marks = mark::shaded;
      texel.line = plan_.line;
    }
    if (passes && writes_color) write_colors(held, words);
    end_turn(turn);
  };
  if (stencil.may_fail) take(face.fail, false);
  if (stencil.may_pass && depth.may_fail) take(face.depth_fail, false);
  if (stencil.may_pass && depth.may_pass) take(face.pass, true);
}

void SampleStates::write_colors(Possibility* held, const WordRange* words) const {
  const raster::FragmentOperations& operations = plan_.state.operations;
  for (const OutputPlan::Color& color : plan_.colors) {
    std::array<RangedTexel, 2> sources;
    for (int source = 0; source < (color.output.blend ? 2 : 1); ++source) {
      for (int channel = 0; channel < 4; ++channel) {
        const int word = color.words[source][channel];
        sources[source][channel] = word == nowhere ? WordRange::anything(plan_.unwritten) : words[word];
      }
      if (plan_.multisampled && operations.alpha_to_one && !color.layout.is_integer()) {
        sources[source][3] = WordRange::exactly(bits_of(1.0F));
      }
    }
    Possibility& texel = held[color.plane];
    RangedTexel value;
    if (operations.logic_op.value_or(logic_copy) != logic_copy ||
        (color.output.blend && color.output.rgb.equation > raster::BlendEquation::max)) {
      value = any_texel(plan_.unmodelled, 0).value;
    } else if (color.output.blend) {
      value = blended(color.output, operations.blend_color, sources, texel.value, color.layout);
    } else {
      value = converted(sources[0], color.layout, plan_.overflow);
    }
    for (int channel = 0; channel < 4; ++channel) {
      if ((color.output.write_mask >> channel & 1) != 0) texel.value[channel] = value[channel];
    }
    if (!color.output.blend && color.output.write_mask == 0xF) texel.marks &= line_marks;
    texel.marks |= color.output.blend ? mark::blended : mark::shaded;
    texel.line = plan_.line;
  }
}

}  // namespace refgl::conformance::shadow
