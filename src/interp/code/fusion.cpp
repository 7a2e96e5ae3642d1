#include "interp/code/fusion.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace refgl::interp {
namespace {

using ir::Value;

constexpr int symbol_bits = 5;
constexpr int max_symbols = 64 / symbol_bits;
constexpr std::uint64_t slot_symbol = 1, scalar_symbol = 2, first_operation_symbol = 3;

/// By Operation; 0 for one that is never fused.
constexpr auto operation_symbols = [] {
  std::array<std::uint8_t, operation_count> symbols{};
  for (std::size_t i = 0; i < fused_symbols.size(); ++i) {
    symbols[static_cast<std::size_t>(fused_symbols[i].operation)] = first_operation_symbol + i;
  }
  return symbols;
}();

constexpr std::uint64_t symbols_of(std::string_view text) {
  std::uint64_t symbols = 0;
  for (const char letter : text) {
    std::uint64_t symbol = letter == 'v' ? slot_symbol : scalar_symbol;
    for (std::size_t i = 0; i < fused_symbols.size(); ++i) {
      if (fused_symbols[i].letter == letter) symbol = first_operation_symbol + i;
    }
    symbols = symbols << symbol_bits | symbol;
  }
  return symbols;
}

int symbol_count(std::uint64_t symbols) {
  return (static_cast<int>(std::bit_width(symbols)) + symbol_bits - 1) / symbol_bits;
}

using Entry = std::pair<std::uint64_t, std::uint8_t>;

template <std::size_t count>
constexpr std::array<Entry, count> index_of(const std::array<std::string_view, count>& texts) {
  std::array<Entry, count> entries{};
  for (std::size_t i = 0; i < count; ++i) entries[i] = {symbols_of(texts[i]), i};
  std::sort(entries.begin(), entries.end());
  return entries;
}

constexpr auto expression_index = index_of(fused_expressions);
constexpr auto test_index = index_of(guard_tests);

std::optional<std::uint8_t> find_in(std::span<const Entry> index, std::uint64_t symbols) {
  const auto entry = std::lower_bound(index.begin(), index.end(), Entry{symbols, 0});
  if (entry == index.end() || entry->first != symbols) return std::nullopt;
  return entry->second;
}

class Fuser {
 public:
  Fuser(const ir::Program& program, const std::vector<Facts>& facts)
      : program_(program), facts_(facts), expressions_(program.size()) {}

  std::vector<FusedTree> run() {
    for (Value value = 0; value < program_.size(); ++value) {
      const ir::Instruction& instruction = program_[value];
      if (instruction.opcode == ir::Opcode::apply && facts_[value].rate == Rate::lane) fuse_operands(value);
      if (instruction.opcode == ir::Opcode::guard) fuse_test(value);
      if (instruction.opcode > ir::Opcode::block) straight_from_ = value;
    }
    return std::move(expressions_);
  }

 private:
  bool can_absorb(Value value) const {
    return value > straight_from_ && program_[value].opcode == ir::Opcode::apply && facts_[value].rate == Rate::lane &&
           facts_[value].uses == 1 && !facts_[value].canonicalize;
  }

  void fuse_test(Value guard) {
    const Value condition = program_.operands(guard)[0];
    if (!can_absorb(condition)) return;
    const std::optional<std::uint8_t> test = find_in(test_index, expressions_[condition].symbols);
    if (!test) return;
    expressions_[guard] = expressions_[condition];
    expressions_[guard].fused = test;
    expressions_[condition].absorbed = true;
  }

  /// Absorbs as many operands as the table allows. The last try absorbs none.
  void fuse_operands(Value value) {
    const Operation operation = program_[value].operation();
    if (operation_symbols[static_cast<std::size_t>(operation)] == 0) return;
    const std::span<const Value> given = program_.operands(value);
    std::array<Value, 3> storage{};
    const std::span<Value> operands(storage.data(), given.size());
    std::copy(given.begin(), given.end(), operands.begin());
    const bool commutes = record_of(operation).commutative;
    if (commutes && facts_[operands[0]].rate != Rate::lane) std::swap(operands[0], operands[1]);

    for (const unsigned absorbed : {0b11U, 0b01U, 0b10U}) {
      if (try_absorbing(value, operands, absorbed)) return;
      if (!commutes) continue;
      const std::array swapped = {operands[1], operands[0]};
      if (try_absorbing(value, swapped, (absorbed >> 1) | (absorbed & 1) << 1)) return;
    }
    try_absorbing(value, operands, 0);
  }

  bool try_absorbing(Value value, std::span<const Value> operands, unsigned absorbed) {
    if (absorbed >> operands.size() != 0) return false;
    FusedTree whole;
    for (std::size_t i = 0; i < operands.size(); ++i) {
      const Value operand = operands[i];
      FusedTree part{facts_[operand].rate == Rate::lane ? slot_symbol : scalar_symbol, {operand}, 1};
      if ((absorbed >> i & 1) != 0) {
        if (!can_absorb(operand) || expressions_[operand].symbols == 0) return false;
        part = expressions_[operand];
      }
      const auto part_symbols = symbol_count(part.symbols);
      if (whole.leaf_count + part.leaf_count > Step::max_operands ||
          symbol_count(whole.symbols) + part_symbols >= max_symbols) {
        return false;
      }
      whole.symbols = whole.symbols << (part_symbols * symbol_bits) | part.symbols;
      std::copy_n(part.leaves.begin(), part.leaf_count, whole.leaves.begin() + whole.leaf_count);
      whole.leaf_count += part.leaf_count;
    }
    whole.symbols = whole.symbols << symbol_bits | operation_symbols[program_[value].variant];
    if (absorbed != 0) {
      whole.fused = find_in(expression_index, whole.symbols);
      if (!whole.fused) return false;
    }
    for (std::size_t i = 0; i < operands.size(); ++i) {
      if ((absorbed >> i & 1) != 0) expressions_[operands[i]].absorbed = true;
    }
    expressions_[value] = whole;
    return true;
  }

  const ir::Program& program_;
  const std::vector<Facts>& facts_;
  std::vector<FusedTree> expressions_;
  Value straight_from_ = 0;  ///< The last instruction at which the active lanes may change.
};

}  // namespace

std::vector<FusedTree> find_fused_expressions(const ir::Program& program, const std::vector<Facts>& facts) {
  return Fuser(program, facts).run();
}

}  // namespace refgl::interp
