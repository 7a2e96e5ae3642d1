// One call of a GL command with a script's values. No mistake in a script may make the command touch memory that is
// not its own, so every pointer is checked or leads to a region with room to spare.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "conformance/calls/value.hpp"

namespace refgl::conformance::calls {

/// Reserves far more address space than any command reads or writes. It starts as zeros, and costs only what is used.
class Region {
 public:
  Region();
  ~Region();
  Region(const Region&) = delete;
  Region& operator=(const Region&) = delete;

  unsigned char* data() const { return data_; }

 private:
  unsigned char* data_ = nullptr;
  std::size_t size_ = 0;
};

/// `&type name[length]`
struct Output {
  std::string name;
  std::optional<Element> element;
  std::optional<std::int64_t> length;

  static auto members(auto& o) { return std::tie(o.name, o.element, o.length); }
};

struct Argument {
  Value value;
  std::optional<Output> output;

  static auto members(auto& a) { return std::tie(a.value, a.output); }
};

using NamedValues = std::vector<std::pair<std::string, Value>>;

/// All that one call gave back.
struct Answer {
  std::uint32_t error = 0;
  std::optional<Value> result;
  std::vector<Value> outputs;  ///< In the order of the parameters.

  static auto members(auto& a) { return std::tie(a.error, a.result, a.outputs); }
};

class Call {
 public:
  /// `is_bound` says whether a buffer is bound at a point such as "GL_PIXEL_PACK_BUFFER_BINDING". Throws InputError.
  Call(const Binding& binding, std::span<const Argument> arguments,
       const std::function<bool(std::string_view)>& is_bound);

  /// Gives an argument that is a number, or each element of one that is an array of 32-bit numbers, another value.
  void replace(std::size_t parameter, std::int32_t value, std::size_t elements);

  /// The command's result; none if it is void.
  std::optional<Value> invoke(Procedure procedure);

  /// An output is longer than its stated length if the command wrote past that.
  NamedValues outputs() const;

  /// Throws InputError if the command wrote past an output's stated length.
  void check_lengths() const;

  bool has_memory() const { return !regions_.empty(); }

 private:
  struct Written {
    const Slot* slot;
    Output output;
    Element element;
    std::size_t watched;  ///< How many bytes hold the mark of what is not yet written.
    const unsigned char* data;
  };

  unsigned char* allocate();
  std::optional<std::int64_t> stated_length(const Slot& slot) const;
  Bits scalar(const Slot& slot, const Value& value) const;
  Bits null_pointer(const Slot& slot) const;
  Bits buffer_offset(const Slot& slot, const Value& value, const std::function<bool(std::string_view)>& is_bound);
  Bits output_array(const Slot& slot, const Output& output);
  Bits input_array(const Slot& slot, const Value& value);
  void require_length(const Slot& slot, std::size_t length) const;
  static std::size_t written_count(const Written& written);
  static Value read(const Written& written);

  const Binding& binding_;
  std::vector<Bits> bits_;
  std::vector<std::unique_ptr<Region>> regions_;
  std::vector<Written> written_;
};

}  // namespace refgl::conformance::calls
