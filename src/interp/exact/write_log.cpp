#include "interp/exact/write_log.hpp"

#include <algorithm>
#include <cstring>
#include <functional>

#include "interp/exact/atomics.hpp"
#include "texel/image_unit.hpp"
#include "texel/sampler.hpp"

namespace refgl::interp {
namespace {

using Memory = std::span<std::byte>;

/// The buffers that a load, a store or an atomic operation may reach.
std::span<const Memory> buffers_of(const ir::Program& program, ir::Value access, const Resources& resources) {
  const ir::Space space = program[access].space();
  std::span<const Memory> all;
  if (space == ir::Space::uniform_block) all = resources.uniform_blocks;
  if (space == ir::Space::storage_block) all = resources.storage_blocks;
  if (space == ir::Space::atomic_counter) all = resources.atomic_counters;
  const ir::Instruction& resource = program[program.operands(access)[0]];
  return resource.opcode == ir::Opcode::constant && resource.immediate < all.size() ? all.subspan(resource.immediate, 1)
                                                                                    : all;
}

bool has_buffer_texture(const Resources& resources) {
  const auto is_buffer = [](TextureShape shape) { return shape.dimension == Dimension::buffer; };
  return std::ranges::any_of(resources.samplers,
                             [&](const auto& each) { return each && is_buffer(each->view.shape); }) ||
         std::ranges::any_of(resources.images, [&](const auto& each) { return each && is_buffer(each->shape); });
}

bool share_bytes(const Memory* a, const Memory* b) {
  constexpr std::less<> before;
  return before(a->data(), b->data() + b->size()) && before(b->data(), a->data() + a->size());
}

}  // namespace

bool never_reads_its_writes(const ir::Program& program, const Resources& resources) {
  if (has_buffer_texture(resources)) return false;
  for (const ir::Value operand : program.operand_pool) {
    if (operand >= program.size()) continue;
    if (program[operand].opcode == ir::Opcode::atomic && program[operand].space() != ir::Space::shared) return false;
  }
  std::vector<const Memory*> read, written;
  for (ir::Value value = 0; value < program.size(); ++value) {
    const ir::Opcode opcode = program[value].opcode;
    if (opcode == ir::Opcode::image && ir::has_side_effect(program[value])) return false;
    if (opcode != ir::Opcode::load && opcode != ir::Opcode::store && opcode != ir::Opcode::atomic) continue;
    std::vector<const Memory*>& list = opcode == ir::Opcode::load ? read : written;
    for (const Memory& buffer : buffers_of(program, value, resources)) {
      if (std::ranges::find(list, &buffer) == list.end()) list.push_back(&buffer);
    }
  }
  return std::ranges::find_first_of(read, written, share_bytes) == read.end();
}

void WriteLog::commit() {
  for (const Write& write : writes_) {
    Word value = 0;
    std::memcpy(&value, write.word, sizeof value);
    value = combined(write.operation, value, write.data, write.compare);
    std::memcpy(write.word, &value, sizeof value);
  }
  writes_.clear();
}

}  // namespace refgl::interp
