#include "conformance/calls/call.hpp"

#include <fmt/core.h>
#include <sys/mman.h>

#include <algorithm>
#include <charconv>

#include "conformance/text_file.hpp"

namespace refgl::conformance::calls {
namespace {

using Kind = Value::Kind;

constexpr unsigned char unwritten = 0xA5;
constexpr std::int64_t max_output_length = 1 << 20;
constexpr std::size_t margin = 1 << 16;

bool is_among(std::string_view word, std::string_view words) {
  return words.find(fmt::format(" {} ", word)) != std::string_view::npos;
}

bool is_unwritten(const unsigned char* data, std::size_t size) {
  return std::all_of(data, data + size, [](unsigned char byte) { return byte == unwritten; });
}

/// The binding point of the buffer into which this pointer is an offset, if it can be one.
std::string_view offset_binding(std::string_view command, const Slot& slot) {
  if (slot.name() == "pointer" && !slot.is_output()) return "GL_ARRAY_BUFFER_BINDING";
  if (slot.name() == "indices") return "GL_ELEMENT_ARRAY_BUFFER_BINDING";
  if (slot.name() == "indirect") return "GL_DRAW_INDIRECT_BUFFER_BINDING";
  if (command.find("Tex") == std::string_view::npos && command.find("Pixels") == std::string_view::npos) return {};
  if (command.starts_with("glClear")) return {};
  return slot.is_output() ? "GL_PIXEL_PACK_BUFFER_BINDING" : "GL_PIXEL_UNPACK_BUFFER_BINDING";
}

/// Data with no stated type is floats if any number has a point, and ints if none has.
Element element_of_list(const Value& list) {
  if (list.element != Element::untyped) return list.element;
  return std::ranges::any_of(list.items, [](const Value& item) { return item.kind == Kind::real; }) ? Element::float32
                                                                                                    : Element::int32;
}

}  // namespace

Region::Region() {
  for (size_ = std::size_t{1} << 38; size_ >= std::size_t{1} << 24; size_ /= 4) {
    void* memory = mmap(nullptr, size_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    data_ = static_cast<unsigned char*>(memory);
    if (memory != MAP_FAILED) return;
  }
  throw InputError("there is no memory for the call's arguments");
}

Region::~Region() { munmap(data_, size_); }

Call::Call(const Binding& binding, std::span<const Argument> arguments,
           const std::function<bool(std::string_view)>& is_bound)
    : binding_(binding), bits_(arguments.size()) {
  // Numbers first: the length of an array may depend on a later argument.
  for (const bool pointers : {false, true}) {
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      const Slot& slot = binding.parameters()[i];
      const auto& [value, output] = arguments[i];
      if ((slot.pointer_depth() > 0) != pointers) continue;
      const bool is_offset = slot.element == Element::untyped && slot.pointer_depth() == 1 &&
                             !offset_binding(binding.name(), slot).empty() &&
                             (value.kind == Kind::integer || value.kind == Kind::null);
      const bool is_null =
          value.kind == Kind::null || (value.kind == Kind::integer && value.integer == 0 && slot.is_output());
      try {
        bits_[i] = output      ? output_array(slot, *output)
                   : !pointers ? scalar(slot, value)
                   : is_offset ? buffer_offset(slot, value, is_bound)
                   : is_null   ? null_pointer(slot)
                               : input_array(slot, value);
      } catch (const InputError& error) {
        throw InputError(fmt::format("`{}` of {}: {}", slot.name(), binding.name(), error.what()));
      }
    }
  }
}

unsigned char* Call::allocate() { return regions_.emplace_back(std::make_unique<Region>())->data(); }

/// gl.xml's length, if it is a product of numbers and parameters.
std::optional<std::int64_t> Call::stated_length(const Slot& slot) const {
  std::optional<std::int64_t> product;
  for (std::string_view rest = slot.length(); !rest.empty();) {
    const std::string_view factor = rest.substr(0, rest.find('*'));
    rest.remove_prefix(std::min(factor.size() + 1, rest.size()));
    std::int64_t value = 0;
    const std::span<const Slot> all = binding_.parameters();
    const auto named = std::ranges::find(all, factor, &Slot::name);
    if (named != all.end() && named->pointer_depth() == 0) {
      value = decode(bits_[named - all.begin()], *named, named->element).integer;
    } else if (std::from_chars(factor.data(), factor.data() + factor.size(), value).ec != std::errc()) {
      return std::nullopt;
    }
    product = product.value_or(1) * std::max<std::int64_t>(value, 0);
  }
  return product;
}

void Call::require_length(const Slot& slot, std::size_t length) const {
  const std::int64_t needed = stated_length(slot).value_or(0);
  if (static_cast<std::int64_t>(length) >= needed) return;
  throw InputError(fmt::format("the call needs {} {}, and this has {}", needed,
                               slot.element == Element::untyped ? "bytes" : "elements", length));
}

Bits Call::scalar(const Slot& slot, const Value& value) const {
  const bool is_callback = slot.type().starts_with("GLDEBUGPROC");
  if (is_callback && value.kind != Kind::null) throw InputError("a script has no functions, so this must be null");
  if (is_callback || (slot.type() == "GLsync" && !value.is_number())) return value.integer;
  return encode(value, slot.element);
}

Bits Call::null_pointer(const Slot& slot) const {
  const std::string_view command = binding_.name();
  const bool is_optional = stated_length(slot) == 0 || is_among(slot.name(), " length label userParam ") ||
                           (command.starts_with("glBind") && slot.element != Element::character) ||
                           command.starts_with("glGetDebugMessageLog") ||
                           (slot.name() == "count" && slot.is_output()) ||
                           (slot.name() == "data" && !slot.is_output() &&
                            (command.starts_with("glClear") || command.find("SubData") == std::string_view::npos));
  if (!is_optional)
    throw InputError(slot.is_output() ? "the command writes here, so give &name"
                                      : "the command reads this, so it cannot be null");
  return 0;
}

Bits Call::buffer_offset(const Slot& slot, const Value& value, const std::function<bool(std::string_view)>& is_bound) {
  if (is_bound(offset_binding(binding_.name(), slot))) return value.integer;
  // With no buffer it is an address. GL accepts a null one only for new storage, or to reset a vertex array.
  const bool accepts_null = slot.name() == "pointer" || binding_.name().starts_with("glTexImage");
  return value.integer == 0 && accepts_null ? 0 : to_bits(allocate());
}

Bits Call::output_array(const Slot& slot, const Output& output) {
  if (!slot.is_output()) throw InputError("this is an input, so it takes a value and not &name");
  const bool is_untyped = slot.element == Element::untyped && slot.pointer_depth() == 1;
  if (output.element && !is_untyped) throw InputError("only an output of `void *` takes a type");
  if (is_untyped && !output.length) throw InputError("give the length, as in &pixels[4] or &float data[4]");
  if (output.length && (*output.length < 0 || *output.length > max_output_length)) {
    throw InputError(fmt::format("an output has from 0 to {} elements", max_output_length));
  }
  const Element element = is_untyped                 ? output.element.value_or(Element::uint8)
                          : slot.pointer_depth() > 1 ? Element::int64
                                                     : slot.element;
  const std::int64_t length = output.length.value_or(std::min(stated_length(slot).value_or(0), max_output_length));
  if (output.length) require_length(slot, length * (is_untyped ? size_of(element) : 1));
  unsigned char* data = allocate();
  const std::size_t watched = length * size_of(element) + margin;
  std::fill_n(data, watched, unwritten);
  written_.push_back({&slot, output, element, watched, data});
  return to_bits(data);
}

Bits Call::input_array(const Slot& slot, const Value& value) {
  if (slot.is_output()) throw InputError("the command writes here, so give &name");
  const std::span<const Value> items = value.kind == Kind::list ? std::span(value.items) : std::span(&value, 1);
  unsigned char* const data = allocate();
  if (slot.pointer_depth() == 2 && slot.element == Element::character) {
    const std::span<const Slot> all = binding_.parameters();
    const auto count =
        std::ranges::find_if(all, [](const Slot& other) { return is_among(other.name(), " count uniformCount "); });
    if (count != all.end() && from_bits<std::int32_t>(bits_[count - all.begin()]) > std::ssize(items)) {
      throw InputError(fmt::format("this has fewer strings than `{}` says", count->name()));
    }
    unsigned char* next = data + items.size() * sizeof(char*);
    for (std::size_t i = 0; i < items.size(); ++i) {
      if (items[i].kind != Kind::string) throw InputError(fmt::format("{} is not a string", to_text(items[i])));
      std::memcpy(data + i * sizeof next, &next, sizeof next);
      next = std::copy(items[i].text.begin(), items[i].text.end(), next) + 1;
    }
  } else if (slot.pointer_depth() == 1 && value.kind == Kind::string && size_of(slot.element) == 1) {
    std::ranges::copy(value.text, data);
  } else {
    if (slot.element == Element::character) throw InputError(fmt::format("{} is not a string", to_text(value)));
    const bool is_untyped = slot.element == Element::untyped && slot.pointer_depth() == 1;
    if (is_untyped && value.kind != Kind::list) throw InputError("give a list, such as [1, 2] or float(1, 2), or null");
    const Element element = is_untyped                 ? element_of_list(value)
                            : slot.pointer_depth() > 1 ? Element::int64
                                                       : slot.element;
    require_length(slot, items.size() * (is_untyped ? size_of(element) : 1));
    for (std::size_t i = 0; i < items.size(); ++i) {
      const Bits bits = encode(items[i], element);
      std::memcpy(data + i * size_of(element), &bits, size_of(element));
    }
  }
  return to_bits(data);
}

void Call::replace(std::size_t parameter, std::int32_t value, std::size_t elements) {
  const Slot& slot = binding_.parameters()[parameter];
  if (slot.pointer_depth() == 0) {
    bits_[parameter] = slot.element >= Element::float32 ? encode(Value::of(value), slot.element) : value;
  } else if (auto* array = from_bits<std::int32_t*>(bits_[parameter])) {
    std::fill_n(array, elements, value);
  }
}

std::optional<Value> Call::invoke(Procedure procedure) {
  const Bits bits = binding_.invoke(procedure, bits_.data());
  const Slot& result = binding_.result();
  if (result.type() == "void") return std::nullopt;
  if (result.pointer_depth() == 0 && result.type() != "GLsync") return decode(bits, result, result.element);
  if (bits == 0) return Value{};
  if (result.element == Element::uint8) return Value{.kind = Kind::string, .text = from_bits<const char*>(bits)};
  return Value{.kind = Kind::address, .integer = static_cast<std::int64_t>(bits)};
}

std::size_t Call::written_count(const Written& written) {
  const std::string_view bytes(reinterpret_cast<const char*>(written.data), written.watched);
  const std::size_t end = bytes.find_last_not_of(static_cast<char>(unwritten)) + 1;
  return (end + size_of(written.element) - 1) / size_of(written.element);
}

void Call::check_lengths() const {
  for (const Written& written : written_) {
    const std::optional<std::int64_t> length = written.output.length;
    if (!length || written_count(written) <= static_cast<std::size_t>(*length)) continue;
    throw InputError(fmt::format("the command wrote {} elements to `{}`, which has {}", written_count(written),
                                 written.output.name, *length));
  }
}

Value Call::read(const Written& written) {
  const std::size_t size = size_of(written.element);
  const std::size_t count = written_count(written);
  if (count == 0) return {.kind = Kind::untouched};
  const std::size_t length = std::max<std::size_t>(written.output.length.value_or(0), count);
  if (written.element == Element::character) {
    return {.kind = Kind::string, .text = {written.data, std::find(written.data, written.data + count, 0)}};
  }
  Value list{.kind = Kind::list, .element = written.element};
  for (std::size_t i = 0; i < length; ++i) {
    Bits bits = 0;
    std::memcpy(&bits, written.data + i * size, size);
    Value item = decode(bits, *written.slot, written.element);
    if (written.slot->pointer_depth() > 1 && item.integer > max_output_length) item.kind = Kind::address;
    // Fewer bytes could equal the mark by chance.
    list.items.push_back(size >= 4 && is_unwritten(written.data + i * size, size) ? Value{.kind = Kind::untouched}
                                                                                  : item);
  }
  return length == 1 && !written.output.length ? list.items.front() : list;
}

NamedValues Call::outputs() const {
  NamedValues values;
  for (const Written& written : written_) values.emplace_back(written.output.name, read(written));
  return values;
}

}  // namespace refgl::conformance::calls
