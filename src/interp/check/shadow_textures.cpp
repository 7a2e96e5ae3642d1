// Texture lookups and image accesses.
#include <algorithm>

#include "base/rules/checked_mode.hpp"
#include "interp/check/footprint.hpp"
#include "interp/check/shadow.hpp"
#include "texel/image_unit.hpp"

namespace refgl::interp {
namespace {

using ir::ImageOperand;
using ir::TextureOperand;

template <typename Resource>
const Resource* resource_of(const std::vector<std::shared_ptr<const Resource>>& table, Word handle) {
  return handle - 1 < table.size() ? table[handle - 1].get() : nullptr;
}

}  // namespace

bool swaps_if_equal(const ir::Instruction& instruction) {
  if (instruction.opcode == ir::Opcode::image) {
    return static_cast<texel::ImageAccess::Kind>(instruction.variant) == texel::ImageAccess::Kind::atomic_compare_swap;
  }
  return instruction.opcode == ir::Opcode::atomic &&
         static_cast<ir::Atomic>(instruction.detail) == ir::Atomic::compare_swap;
}

const Resources& Shadow::bound_resources() const {
  const Resources* bound = monitor_->handover.bound_resources(stage_);
  return bound != nullptr ? *bound : *frame_->resources;
}

Word Shadow::given_word(const Request& request, int index, int lane) const {
  return request.operands[index] != no_address ? word(operand(request, index), lane) : 0;
}

LaneLookup Shadow::lookup_of(const Step& step, int lane) const {
  const Request& request = executable_->code.requests[step.immediate];
  LaneLookup lookup{.kind = static_cast<texel::Lookup::Kind>(step.variant),
                    .lod = given_word(request, TextureOperand::lod, lane)};
  for (int i = 0; i < 4; ++i) lookup.coordinate[i] = given_word(request, TextureOperand::coordinate + i, lane);
  for (int i = 0; i < 3; ++i) lookup.offset[i] = given_word(request, TextureOperand::offset + i, lane);
  return lookup;
}

/// Of the operands before `end`.
Taint Shadow::of_request(const Step& step, int lane, int end) {
  const Request& request = executable_->code.requests[step.immediate];
  for (int i = 0; i < end; ++i) {
    const Taint given = taint(operand(request, i), lane);
    if (given != Taint::none) return monitor_->findings.used(given, site_of(step));
  }
  return Taint::none;
}

Taint Shadow::of_lookup(const Step& step, const texel::Sampler& sampler, int lane) {
  using Kind = texel::Lookup::Kind;
  const auto kind = static_cast<Kind>(step.variant);
  if (kind == Kind::fetch) {
    const std::string_view missing = missing_from_fetch(sampler, lookup_of(step, lane));
    if (missing.empty()) return Taint::none;
    return monitor_->findings.taint(rule::undefined_texel_fetch, site_of(step), [&] { return std::string(missing); });
  }
  if (kind != Kind::query_lod && (kind != Kind::implicit_lod || !sampler.needs_lod)) return Taint::none;
  Taint found = of_divergence(step, lane);
  const int differenced =
      TextureOperand::coordinate + (sampler.view.shape.dimension == Dimension::cube ? 3 : sampler.axes);
  for (int i = 0; i < 4 && found == Taint::none; ++i) found = of_request(step, (lane & ~3) + i, differenced);
  return found;
}

void Shadow::define_results(const Request& request) {
  for (const Address result : request.results) {
    if (result != no_address) keep_fresh(result);
  }
}

void Shadow::follow_texture(const Step& step) {
  const Request& request = executable_->code.requests[step.immediate];
  const texel::Sampler* last = nullptr;
  bool is_attached = false, is_unseen = false;
  std::vector<const std::byte*> texels;
  for_active([&](int lane) {
    const texel::Sampler* sampler =
        resource_of(bound_resources().samplers, given_word(request, TextureOperand::handle, lane));
    fresh_[lane] = of_request(step, lane, TextureOperand::count);
    if (sampler == nullptr || fresh_[lane] != Taint::none) return;
    fresh_[lane] = of_lookup(step, *sampler, lane);
    if (std::exchange(last, sampler) != sampler) {
      is_attached = is_unseen = false;
      for (const texel::Surface& level : sampler->view.levels) {
        is_attached |= monitor_->feedback_loops.is_attached(level);
        is_unseen |= monitor_->pending_writes.unseen_by(MemoryPath::texture_fetch, bytes_of(level)) != nullptr;
      }
    }
    if ((!is_attached && !is_unseen) || !has(frame_->masks.live, lane)) return;
    const Site* site = monitor_->lasting(site_of(step));
    find_footprint(*sampler, lookup_of(step, lane), texels);
    for (const std::byte* texel : texels) {
      monitor_->feedback_loops.read(texel, site, invocation(lane));
      const auto size = static_cast<std::size_t>(sampler->layout.bytes);
      monitor_->require_barrier(MemoryPath::texture_fetch, {texel, size}, *site, invocation(lane));
    }
  });
  define_results(request);
}

/// Empty if there is no such texel, which is no fault (OpenGL 4.6 §8.26).
std::span<const std::byte> Shadow::image_texel(const Request& request, int lane) const {
  const texel::ImageUnit* unit = resource_of(bound_resources().images, given_word(request, ImageOperand::handle, lane));
  if (unit == nullptr) return {};
  const auto given = [&](int index) { return given_word(request, index, lane); };
  const Word x = given(ImageOperand::coordinate), y = given(ImageOperand::coordinate + 1),
             z = given(ImageOperand::coordinate + 2), sample = given(ImageOperand::sample);
  const std::byte* texel = texel::addressed_texel(*unit, {.coordinate = {&x, &y, &z}, .sample = &sample}, 0);
  if (texel == nullptr) return {};
  return {texel, static_cast<std::size_t>(unit->codec.layout().bytes)};
}

/// The components that the format lacks are dropped, and so may be anything.
int Shadow::stored_components(const Request& request) const {
  int most = 0;
  for_live([&](int lane) {
    const texel::ImageUnit* unit =
        resource_of(bound_resources().images, given_word(request, ImageOperand::handle, lane));
    for (int i = 0; unit != nullptr && unit->surface.data != nullptr && i < 4; ++i) {
      if (unit->codec.layout().channels[i].bits != 0) most = std::max(most, i + 1);
    }
  });
  return most;
}

void Shadow::follow_image(const Step& step) {
  using Kind = texel::ImageAccess::Kind;
  const Request& request = executable_->code.requests[step.immediate];
  const auto kind = static_cast<Kind>(step.variant);
  for_active([&](int lane) { fresh_[lane] = of_request(step, lane, ImageOperand::data); });
  define_results(request);
  if (kind == Kind::query_size || kind == Kind::query_samples) return;

  const int components = kind == Kind::load ? 0 : stored_components(request);
  if (kind != Kind::load) {
    for (int i = 0; i < ImageOperand::data; ++i) depend_on(operand(request, i), step, "chooses the texel to write");
    for (int i = 0; i < components; ++i)
      depend_on(operand(request, ImageOperand::data + i), step, "is stored in an image");
    depend_on(operand(request, ImageOperand::compare), step, "is compared with an image");
  }
  MemoryAccess access{.kind = kind == Kind::load    ? MemoryAccess::Kind::read
                              : kind == Kind::store ? MemoryAccess::Kind::write
                                                    : MemoryAccess::Kind::atomic,
                      .memory = MemoryAccess::Memory::image,
                      .site = monitor_->lasting(site_of(step)),
                      .may_be_retried = compares_and_swaps_};
  for_live([&](int lane) {
    access.lane = lane;
    access.bytes = image_texel(request, lane);
    if (access.bytes.empty()) return;
    access.value = 0;
    for (int i = 0; i < components; ++i) {
      access.value = (access.value + given_word(request, ImageOperand::data + i, lane)) * 0x9E3779B97F4A7C15;
      access.value ^= access.value >> 29;
    }
    monitor_->require_barrier(MemoryPath::shader_image_access, access.bytes, *access.site, invocation(lane),
                              access.kind);
    if (kind == Kind::load) monitor_->feedback_loops.read(access.bytes.data(), access.site, invocation(lane));
    if (monitor_->shaders_write) monitor_->races.access(access);
  });
}

}  // namespace refgl::interp
