#include "raster/vertex_fetch.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "base/simd/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/vertex_fetch.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "raster/transpose_vectors.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::raster::HWY_NAMESPACE {
namespace {

constexpr std::size_t largest_element = 32;

/// Where each lane's element is; largest_element bytes can be read at each.
class Elements {
 public:
  Elements(const Attribute& attribute, std::span<const std::uint32_t> elements) {
    const std::size_t bytes = element_bytes(attribute);
    const std::span<const std::byte> data = attribute.data;
    const std::size_t stride = attribute.stride;
    std::size_t lane = 0;
    for (; lane < elements.size(); ++lane) {
      const std::uint64_t offset = std::uint64_t{elements[lane]} * stride;
      if (HWY_LIKELY(offset + largest_element <= data.size())) {
        addresses_[lane] = data.data() + offset;
        continue;
      }
      addresses_[lane] = copies_[lane];
      std::memset(copies_[lane], 0, largest_element);
      if (offset + bytes <= data.size()) std::memcpy(copies_[lane], data.data() + offset, bytes);
    }
    for (; lane % width != 0; ++lane) addresses_[lane] = addresses_[0];
  }

  const std::byte* operator[](int lane) const { return addresses_[lane]; }

 private:
  const std::byte* addresses_[max_lanes];
  alignas(lane_alignment) std::byte copies_[max_lanes][largest_element];
};

/// Copies four words of each element as they are.
HWY_NOINLINE HWY_FLATTEN void copy_words(const Elements& elements, int count, int offset, Word* const* values) {
  Word *const x = values[0], *const y = values[1], *const z = values[2], *const w = values[3];
  for (int i = 0; i < count; i += width) {
    Words a, b, c, d;
    load_records([&](int lane) { return elements[i + lane] + offset; }, a, b, c, d);
    if (x != nullptr) hn::Store(a, word_tag, x + i);
    if (y != nullptr) hn::Store(b, word_tag, y + i);
    if (z != nullptr) hn::Store(c, word_tag, z + i);
    if (w != nullptr) hn::Store(d, word_tag, w + i);
  }
}

/// The conversions that need a double: from one, and of a normalized 32-bit integer.
void convert_through_double(const Attribute& attribute, const Elements& elements, int count, int component,
                            Word* values) {
  for (int lane = 0; lane < count; ++lane) {
    double value = 0;
    if (attribute.type == ComponentType::float64) {
      std::memcpy(&value, elements[lane] + 8 * component, 8);
    } else {
      Word word = 0;
      std::memcpy(&word, elements[lane] + 4 * component, 4);
      value = attribute.type == ComponentType::uint32 ? word / 4294967295.0
                                                      : std::max(static_cast<std::int32_t>(word) / 2147483647.0, -1.0);
    }
    values[lane] = std::bit_cast<Word>(static_cast<float>(value));
  }
}

/// `raised` holds the component in its highest `bits` bits.
HWY_INLINE Words convert(Words raised, int bits, ComponentType type, Conversion conversion) {
  const Words code = hn::ShiftRightSame(raised, 32 - bits);
  const Ints signed_code = hn::ShiftRightSame(as_ints(raised), 32 - bits);
  switch (type) {
    case ComponentType::fixed: return as_words(lanes::to_float(signed_code) * floats(0x1p-16F));
    case ComponentType::float16: return as_words(lanes::from_half(code));
    case ComponentType::float_10_11_11:
      return as_words(lanes::from_unsigned_float<6>(hn::ShiftLeftSame(code, 11 - bits)));
    case ComponentType::int8:
    case ComponentType::int16:
    case ComponentType::int32:
    case ComponentType::int_2_10_10_10:
      if (conversion == Conversion::keep) return as_words(signed_code);
      return as_words(conversion == Conversion::normalize ? lanes::from_snorm(signed_code, bits)
                                                          : lanes::to_float(signed_code));
    default:
      if (conversion == Conversion::keep) return code;
      return as_words(conversion == Conversion::normalize ? lanes::from_unorm(code, bits) : lanes::to_float(code));
  }
}

void convert_components(const Attribute& attribute, const Elements& elements, int count, const AttributeLanes& values) {
  alignas(lane_alignment) Word stored[4][max_lanes];
  Word* const rows[] = {stored[0], stored[1], stored[2], stored[3]};
  copy_words(elements, count, 0, rows);
  const ComponentType type = attribute.type;
  const bool needs_double =
      type == ComponentType::float64 || (attribute.conversion == Conversion::normalize &&
                                         (type == ComponentType::int32 || type == ComponentType::uint32));
  for (int component = 0; component < 4; ++component) {
    Word* const out = values[component];
    if (out == nullptr) continue;
    if (needs_double) {
      convert_through_double(attribute, elements, count, component, out);
      continue;
    }
    const int offset = bits_of_component(type) * (attribute.bgra && component != 3 ? 2 - component : component);
    const int bits = std::min(bits_of_component(type), 32 - offset % 32);
    for (int i = 0; i < count; i += width) {
      const Words raised = hn::ShiftLeftSame(hn::Load(word_tag, stored[offset / 32] + i), 32 - bits - offset % 32);
      hn::Store(convert(raised, bits, type, attribute.conversion), word_tag, out + i);
    }
  }
}

}  // namespace

void fetch_attribute(const Attribute& attribute, std::span<const std::uint32_t> indices, const AttributeLanes& values) {
  const int count = static_cast<int>(indices.size());
  const bool keep = attribute.conversion == Conversion::keep;
  const bool doubles = keep && attribute.type == ComponentType::float64;
  const int stored_words = attribute.type == ComponentType::float_10_11_11 ? 3 : attribute.size * (doubles ? 2 : 1);
  AttributeLanes stored = values;
  for (int word = stored_words; word < std::ssize(values); ++word) {
    if (values[word] == nullptr) continue;
    const Word one = doubles ? 0x3FF00000 : keep ? 1 : std::bit_cast<Word>(1.0F);
    const Words absent = words(word == (doubles ? 7 : 3) ? one : 0);
    for (int i = 0; i < count; i += width) hn::Store(absent, word_tag, values[word] + i);
    stored[word] = nullptr;
  }
  const Elements elements(attribute, indices);
  if (attribute.type == ComponentType::float32 || doubles) {
    copy_words(elements, count, 0, stored.data());
    if (doubles) copy_words(elements, count, 16, stored.data() + 4);
  } else {
    convert_components(attribute, elements, count, stored);
  }
}

}  // namespace refgl::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refgl::raster {
FetchAttribute select_fetch_attribute(Isa isa) { return REFGL_SIMD_SELECT(isa, fetch_attribute); }
}  // namespace refgl::raster
#endif
