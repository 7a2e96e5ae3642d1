// Hands texture and image steps to src/texel, a run of lanes at a time.
#include <algorithm>

#include "interp/exact/frame.hpp"
#include "texel/image_unit.hpp"

namespace refgl::interp {
namespace {

using ir::ImageOperand;
using ir::TextureOperand;

using Results = std::array<Word*, 4>;

/// One run of a request's lanes, with every operand as a lane array.
class Run {
 public:
  Run(const Step& step, Frame& frame, int first, int count, bool complete)
      : request_(frame.code->requests[step.immediate]), frame_(frame), first_(first), count_(count) {
    for (int i = TextureOperand::coordinate; i < TextureOperand::count; ++i) {
      if (request_.operands[i] == no_address) continue;
      Word* slot = frame.cells + request_.operands[i];
      if (request_.is_scalar(i)) {
        fill_lanes(frame.scratch_slot(i) + first, count, *slot);
        slot = frame.scratch_slot(i);
      } else if (complete) {
        complete_quads(frame.scratch_slot(i), slot, frame.masks, first, count);
        slot = frame.scratch_slot(i);
      }
      operands_[i] = slot + first;
    }
  }

  const Word* operand(int index) const { return operands_[index]; }

  template <std::size_t count>
  std::array<const Word*, count> operands(int first) const {
    std::array<const Word*, count> some{};
    std::copy_n(operands_.begin() + first, count, some.begin());
    return some;
  }

  /// Calls `access(resource, lanes, results)` for each resource that active lanes name, in lane order. Lanes that name
  /// none get zero.
  template <typename Resource, typename Access>
  void for_each_resource(const std::vector<std::shared_ptr<const Resource>>& table, const Access& access) const {
    const auto serve = [&](Word handle, const Lanes& lanes, const Results& results) {
      if (handle - 1 < table.size() && table[handle - 1] != nullptr) {
        access(*table[handle - 1], lanes, results);
        return;
      }
      for (Word* result : results) {
        if (result != nullptr) fill_lanes(result, count_, 0);
      }
    };
    const Word* handles = frame_.cells + request_.operands[TextureOperand::handle];
    if (request_.is_scalar(TextureOperand::handle)) {
      serve(*handles, frame_.masks.active, results(false));
      return;
    }
    const Results scratch = results(true), results_proper = results(false);
    for (int lane = first_; lane < first_ + count_;) {
      if (!is_active(lane)) {
        ++lane;
        continue;
      }
      const int start = lane;
      Lanes lanes{};
      for (; lane < first_ + count_ && (!is_active(lane) || handles[lane] == handles[start]); ++lane) {
        lanes[lane / block_lanes] |= static_cast<std::uint64_t>(is_active(lane)) << (lane % block_lanes);
      }
      serve(handles[start], lanes, scratch);
      for (std::size_t i = 0; i < scratch.size(); ++i) {
        if (scratch[i] != nullptr)
          std::copy_n(scratch[i] + start - first_, lane - start, results_proper[i] + start - first_);
      }
    }
  }

 private:
  bool is_active(int lane) const { return (frame_.masks.active[lane / block_lanes] >> (lane % block_lanes) & 1) != 0; }

  Results results(bool in_scratch) const {
    Results slots{};
    for (int i = 0; i < std::ssize(slots); ++i) {
      if (request_.results[i] == no_address) continue;
      slots[i] =
          (in_scratch ? frame_.scratch_slot(TextureOperand::count + i) : frame_.cells + request_.results[i]) + first_;
    }
    return slots;
  }

  const Request& request_;
  Frame& frame_;
  int first_, count_;
  std::array<const Word*, TextureOperand::count> operands_{};
};

/// src/texel takes at most max_lanes at once, and a work group may have more.
template <typename Visit>
void for_each_short_run(const Masks& masks, const Visit& visit) {
  for_each_run(masks, [&](int first, int count) {
    for (int done = 0; done < count; done += max_lanes) visit(first + done, std::min(max_lanes, count - done));
  });
}

void look_up_texture(const Step& step, Word*, Frame& frame) {
  const auto kind = static_cast<texel::Lookup::Kind>(step.variant);
  const bool differences = kind == texel::Lookup::Kind::implicit_lod || kind == texel::Lookup::Kind::query_lod;
  const bool complete = differences && has_partial_quads(frame.masks);
  for_each_short_run(frame.masks, [&](int first, int count) {
    const Run run(step, frame, first, count, complete);
    texel::Lookup lookup{.kind = kind,
                         .lanes = count,
                         .coordinate = run.operands<4>(TextureOperand::coordinate),
                         .reference = run.operand(TextureOperand::reference),
                         .lod = run.operand(TextureOperand::lod),
                         .ddx = run.operands<3>(TextureOperand::ddx),
                         .ddy = run.operands<3>(TextureOperand::ddy),
                         .offset = run.operands<3>(TextureOperand::offset),
                         .gather_component = step.detail};
    run.for_each_resource(frame.resources->samplers,
                          [&](const texel::Sampler& sampler, const Lanes&, const Results& results) {
                            lookup.result = results;
                            texel::look_up(sampler, lookup);
                          });
  });
}

void access_image_unit(const Step& step, Word*, Frame& frame) {
  for_each_short_run(frame.masks, [&](int first, int count) {
    const Run run(step, frame, first, count, false);
    std::array<std::uint16_t, max_lanes / lane_group> writers{};
    texel::ImageAccess access{.kind = static_cast<texel::ImageAccess::Kind>(step.variant),
                              .lanes = count,
                              .active = writers.data(),
                              .coordinate = run.operands<3>(ImageOperand::coordinate),
                              .sample = run.operand(ImageOperand::sample),
                              .data = run.operands<4>(ImageOperand::data),
                              .compare = run.operand(ImageOperand::compare)};
    run.for_each_resource(
        frame.resources->images, [&](const texel::ImageUnit& unit, const Lanes& lanes, const Results& results) {
          for (int lane = first; lane < first + count; lane += lane_group) {
            const int word = lane / block_lanes;
            writers[(lane - first) / lane_group] =
                static_cast<std::uint16_t>((lanes[word] & frame.masks.live[word]) >> (lane % block_lanes));
          }
          access.result = results;
          texel::access_image(unit, access);
        });
  });
}

}  // namespace

void add_texture_handlers(Handlers& handlers) {
  handlers.set(Action::texture, look_up_texture);
  handlers.set(Action::image, access_image_unit);
}

}  // namespace refgl::interp
