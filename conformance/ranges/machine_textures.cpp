// Texture and image instructions, lane by lane.
#include <utility>

#include "conformance/ranges/machine.hpp"
#include "texel/image_unit.hpp"

namespace refgl::conformance::ranged {
namespace {

using ir::ImageOperand;
using ir::TextureOperand;
using Given = std::span<Slot* const>;

/// The operands of one lane, and the gravest of their remarks.
class OperandReader {
 public:
  OperandReader(Given given, int lane) : given_(given), lane_(lane) {}

  WordRange word(int operand) {
    const WordRange value = given_[operand] != nullptr ? given_[operand]->at(lane_) : WordRange{};
    remark = std::max(remark, value.remark);
    return value;
  }
  Interval real(int operand) { return given_[operand] != nullptr ? word(operand).interval() : Interval{}; }
  Interval whole(int operand) {
    return given_[operand] != nullptr ? ScalarRange(word(operand)).as(OperandKind::int32) : Interval{};
  }

  Remark remark = 0;

 private:
  Given given_;
  int lane_;
};

/// Either row of the quad may give the change along x, and either column that along y.
Remark differences_in_quad(Given given, int first_lane, int axes, RangedLookup& lookup) {
  Remark remark = 0;
  for (int axis = 0; axis < axes; ++axis) {
    std::array<Interval, 4> at;
    for (int i = 0; i < 4; ++i) {
      const WordRange value = given[TextureOperand::coordinate + axis]->at(first_lane + i);
      at[i] = value.interval();
      remark = std::max(remark, value.remark);
    }
    const auto change = [&](int to, int from) {
      const Interval value = {at[to].low - at[from].high, at[to].high - at[from].low};
      return value.low <= value.high ? value : Interval::anything();
    };
    lookup.ddx[axis] = hull(change(1, 0), change(3, 2));
    lookup.ddy[axis] = hull(change(2, 0), change(3, 1));
  }
  return remark;
}

/// False if an offset is not certain.
bool read_lookup(OperandReader& operands, const texel::Sampler& sampler, RangedLookup& lookup) {
  using Kind = texel::Lookup::Kind;
  const bool is_whole = lookup.kind == Kind::fetch || lookup.kind == Kind::query_size;
  const auto number = [&](int operand) { return is_whole ? operands.whole(operand) : operands.real(operand); };
  for (int i = 0; i < 4; ++i) lookup.coordinate[i] = number(TextureOperand::coordinate + i);
  lookup.reference = operands.real(TextureOperand::reference);
  lookup.lod = is_whole || uses_gradients(sampler) ? number(TextureOperand::lod) : Interval{};
  bool is_certain = true;
  for (int axis = 0; axis < 3; ++axis) {
    const WordRange offset = operands.word(TextureOperand::offset + axis);
    lookup.offset[axis] = static_cast<std::int32_t>(offset.low);
    is_certain &= offset.is_exact();
    if (lookup.kind != Kind::gradients || !uses_gradients(sampler)) continue;
    lookup.ddx[axis] = operands.real(TextureOperand::ddx + axis);
    lookup.ddy[axis] = operands.real(TextureOperand::ddy + axis);
  }
  return is_certain;
}

ir::Atomic atomic_for(texel::ImageAccess::Kind kind, bool is_signed) {
  using Kind = texel::ImageAccess::Kind;
  switch (kind) {
    case Kind::atomic_add: return ir::Atomic::add;
    case Kind::atomic_min: return is_signed ? ir::Atomic::min_int : ir::Atomic::min_uint;
    case Kind::atomic_max: return is_signed ? ir::Atomic::max_int : ir::Atomic::max_uint;
    case Kind::atomic_and: return ir::Atomic::bit_and;
    case Kind::atomic_or: return ir::Atomic::bit_or;
    case Kind::atomic_xor: return ir::Atomic::bit_xor;
    case Kind::atomic_compare_swap: return ir::Atomic::compare_swap;
    default: return ir::Atomic::exchange;
  }
}

RangedTexel any_texel(Remark why) {
  const WordRange anything = WordRange::anything(why);
  return {anything, anything, anything, anything};
}

RangedTexel query_image(const texel::ImageUnit& unit, texel::ImageAccess::Kind kind) {
  alignas(lane_alignment) Word lanes[4][lane_group] = {};
  texel::access_image(unit, {.kind = kind, .lanes = lane_group, .result = {lanes[0], lanes[1], lanes[2], lanes[3]}});
  return {WordRange::exactly(lanes[0][0]), WordRange::exactly(lanes[1][0]), WordRange::exactly(lanes[2][0])};
}

}  // namespace

std::array<Slot*, TextureOperand::count> Machine::request(const ir::Instruction& instruction) {
  std::array<Slot*, TextureOperand::count> given{};
  const Value* next = operands().data();
  for (std::size_t i = 0; i < given.size(); ++i) {
    if ((instruction.immediate >> i & 1) != 0) given[i] = &slot(*next++);
  }
  for (int c = 0; c < 4; ++c) spare_[c].begin_varying();
  return given;
}

void Machine::put_texel(int lane, const RangedTexel& texel, Remark remark) {
  for (int c = 0; c < 4; ++c) {
    const WordRange value = {texel[c].low, texel[c].high, std::max(texel[c].remark, remark)};
    lane == every_lane ? spare_[c].set_uniform(value) : spare_[c].put(lane, value);
  }
}

void Machine::texture(const ir::Instruction& instruction) {
  const std::array<Slot*, TextureOperand::count> given = request(instruction);
  const LaneSet doubtful = in_doubt();
  RangedLookup lookup{.kind = static_cast<texel::Lookup::Kind>(instruction.variant),
                      .has_reference = given[TextureOperand::reference] != nullptr,
                      .gather_component = instruction.detail};
  std::pair<int, const texel::Sampler*> differenced;
  Remark of_differences = 0;
  const auto look_up = [&](int lane) {
    OperandReader operands(given, lane);
    const WordRange handle = operands.word(TextureOperand::handle);
    const bool exists =
        handle.is_exact() && handle.low - 1 < resources_->samplers.size() && resources_->samplers[handle.low - 1];
    if (!exists)
      return put_texel(lane_, any_texel(remark(Caveat::unbounded, "the sampler of a lookup is not certain")),
                       operands.remark);
    const texel::Sampler& sampler = *resources_->samplers[handle.low - 1];
    const bool has_offsets = read_lookup(operands, sampler, lookup);
    if (ir::needs_quad(instruction) && (uses_gradients(sampler) || lookup.kind == texel::Lookup::Kind::query_lod)) {
      if (std::exchange(differenced, {lane & ~3, &sampler}) != std::pair(lane & ~3, &sampler)) {
        of_differences = differences_in_quad(
            given, lane & ~3, sampler.view.shape.dimension == Dimension::cube ? 3 : sampler.axes, lookup);
        const Remark fault = quad_remark(lane, doubtful);
        // With no bound on the gradients, any level may be read.
        if (caveat_of(fault != 0 ? fault : of_differences) == Caveat::unbounded) {
          lookup.ddx = lookup.ddy = {Interval::anything(), Interval::anything(), Interval::anything()};
          of_differences = 0;
        } else if (fault != 0) {
          of_differences = fault;
        }
      }
      operands.remark = std::max(operands.remark, of_differences);
    }
    if (!has_offsets)
      operands.remark = std::max(operands.remark, remark(Caveat::unbounded, "an offset is not certain"));
    if (is_grave(operands.remark)) return put_texel(lane_, {}, operands.remark);
    const LookupResult result = lookups_.look_up(sampler, lookup, *this);
    put_texel(lane_, result.texel,
              result.caveat != Caveat::none ? remark(result.caveat, result.reason) : operands.remark);
  };

  if (operands_are_uniform() && !ir::needs_quad(instruction)) {
    wanted_choice_ = false;
    look_up(0);
    if (!wanted_choice_) return;
    request(instruction);
  }
  active_.for_each([&](int lane) { look_up(lane_ = lane); });
  lane_ = every_lane;
}

void Machine::image(const ir::Instruction& instruction) {
  const std::array<Slot*, TextureOperand::count> given = request(instruction);
  const LaneSet doubtful = in_doubt();
  active_.for_each([&](int lane) { put_texel(lane, access_image(instruction, given, lane_ = lane, doubtful), 0); });
  lane_ = every_lane;
}

/// OpenGL 4.6 §8.26.
RangedTexel Machine::access_image(const ir::Instruction& instruction, Given given, int lane, const LaneSet& doubtful) {
  using Kind = texel::ImageAccess::Kind;
  const auto kind = static_cast<Kind>(instruction.variant);
  const bool writes = ir::has_side_effect(instruction);
  if (writes && run_.helpers.has(lane))
    return any_texel(remark(Caveat::undefined, "a helper invocation uses the result of an atomic operation"));
  OperandReader operands(given, lane);
  const WordRange handle = operands.word(ImageOperand::handle);
  if (!handle.is_exact() || handle.low - 1 >= resources_->images.size() || !resources_->images[handle.low - 1]) {
    const Remark why = std::max(operands.remark, remark(Caveat::unbounded, "the image of an access is not certain"));
    if (writes) spoil_all_written(why);
    return any_texel(why);
  }
  const texel::ImageUnit& unit = *resources_->images[handle.low - 1];
  const texel::Surface& surface = unit.surface;
  if (kind == Kind::query_size || kind == Kind::query_samples) return query_image(unit, kind);

  const bool has_rows = unit.shape.dimension != Dimension::d1 && unit.shape.dimension != Dimension::buffer;
  const std::array<WordRange, 4> at = {
      operands.word(ImageOperand::coordinate), has_rows ? operands.word(ImageOperand::coordinate + 1) : WordRange{},
      operands.word(ImageOperand::coordinate + (has_rows ? 2 : 1)), operands.word(ImageOperand::sample)};
  const std::array<int, 4> size = {surface.width, surface.height, surface.layers, surface.samples};
  bool exists = surface.data != nullptr;
  for (int axis = 0; axis < 4; ++axis) {
    exists &= at[axis].low < static_cast<Word>(size[axis]);
    if (at[axis].is_exact()) continue;
    const Remark why =
        std::max(operands.remark, remark(Caveat::unbounded, "the coordinates of an image access are not certain"));
    if (writes && surface.data != nullptr) memory_->spoil(surface, why);
    return any_texel(why);
  }
  // What an invalid load gives for alpha differs between versions.
  const texel::Layout& layout = unit.codec.layout();
  if (!exists)
    return {WordRange{}, WordRange{}, WordRange{},
            WordRange::anything(remark(Caveat::unbounded, "an image load is invalid"))};

  const TexelPlace place = {static_cast<int>(at[0].low), static_cast<int>(at[1].low), static_cast<int>(at[2].low),
                            static_cast<int>(at[3].low)};
  const Accessor who = accessor(lane, doubtful);
  if (kind == Kind::load) {
    RangedTexel texel = Conversion(layout)(ColorRange::from(memory_->load(surface, place, who))).words();
    for (WordRange& channel : texel) channel.remark = std::max(channel.remark, operands.remark);
    return texel;
  }
  const auto data = [&](int operand) { return as_written(OperandReader(given, lane).word(operand), lane, doubtful); };
  constexpr int first = ImageOperand::data;
  if (kind == Kind::store) {
    memory_->store(surface, place, {data(first), data(first + 1), data(first + 2), data(first + 3)}, who);
    return {};
  }
  if (layout.bytes != sizeof(Word))
    return any_texel(remark(Caveat::undefined, "an atomic operation is on an image of another format"));
  return {memory_->atomic(
      surface, place,
      {atomic_for(kind, layout.encoding == texel::Encoding::sint), data(first), data(ImageOperand::compare)}, who)};
}

}  // namespace refgl::conformance::ranged
