// Writes to buffers that wait, so that work groups can run on any thread and still take effect in their order.
#pragma once

#include <vector>

#include "interp/executable.hpp"
#include "interp/ir/program.hpp"

namespace refgl::interp {

/// Whether no invocation can tell if the writes of others, or its own, have been made yet.
bool never_reads_its_writes(const ir::Program& program, const Resources& resources);

class alignas(64) WriteLog {
 public:
  /// A store is an exchange.
  struct Write {
    std::byte* word;
    Word data, compare;
    ir::Atomic operation;
  };

  /// Thrown by add(), to bound the memory.
  struct Full {};

  void add(const Write& write) {
    if (writes_.size() == capacity) throw Full{};
    writes_.push_back(write);
  }

  /// Makes the writes, and forgets them.
  void commit();

 private:
  static constexpr std::size_t capacity = std::size_t{1} << 16;

  std::vector<Write> writes_;
};

}  // namespace refgl::interp
