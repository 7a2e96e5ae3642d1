// refgl_prove_rounding LOG [FUNCTION...]: compares each function of one argument with the reference on all 2^32
// inputs, on every instruction set present or on the one that REFGL_ISA names. It adds a line to LOG for each function
// that it finishes, and skips what LOG has. Inputs that the reference found hard go to standard output, for tests.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <fstream>
#include <set>
#include <string>

#include "base/numeric.hpp"
#include "tools/rounding/reference.hpp"

namespace refgl::rounding {
namespace {

constexpr int block_size = 1024;
constexpr std::uint64_t most_errors_shown = 20;

struct alignas(lane_alignment) Block : std::array<Word, block_size> {};

std::vector<Isa> chosen_isas() {
  std::vector<Isa> isas = present_isas();
  if (const char* name = std::getenv("REFGL_ISA")) std::erase_if(isas, [&](Isa isa) { return to_string(isa) != name; });
  return isas;
}

class Proof {
 public:
  explicit Proof(const Function& function) : function_(function), name_(record_of(function.operation).name) {}

  /// Whether every result is right.
  bool run(std::ostream& log) {
    for (Word first = 0; first < float_sign_bit; first += block_size) {
      for (Word i = 0; i < block_size; ++i) inputs_[i] = first + i;
      compute_expected();
      compare();
      for (Word& input : inputs_) input |= float_sign_bit;
      if (function_.symmetry == Symmetry::none) compute_expected();
      if (function_.symmetry == Symmetry::odd) {
        for (Word& bits : expected_) bits = canonical_bits(-float_of(bits));
      }
      compare();
    }
    std::string line = fmt::format("{} wrong={} hard={}", name_, wrong_, hard_);
    for (const Isa isa : isas_) line += fmt::format(" {}", to_string(isa));
    std::fflush(stdout);
    log << line << '\n' << std::flush;
    return wrong_ == 0;
  }

 private:
  void compute_expected() {
    for (int i = 0; i < block_size; ++i) {
      const Reference result = reference(function_, float_of(inputs_[i]));
      expected_[i] = canonical_bits(result.value);
      if (!result.hard) continue;
      ++hard_;
      fmt::print("{} {:#010x} {:#010x}\n", name_, inputs_[i], expected_[i]);
    }
  }

  void compare() {
    for (const Isa isa : isas_) {
      kernel(function_.operation, isa)(results_.data(), inputs_.data(), nullptr, nullptr, block_size);
      kernel(Operation::canonicalize_float, isas_.back())(results_.data(), results_.data(), nullptr, nullptr,
                                                          block_size);
      if (results_ == expected_) continue;
      for (int i = 0; i < block_size; ++i) {
        if (results_[i] == expected_[i] || ++wrong_ > most_errors_shown) continue;
        fmt::print(stderr, "{}({:#010x}) on {} is {:#010x} and not {:#010x}\n", name_, inputs_[i], to_string(isa),
                   results_[i], expected_[i]);
      }
    }
  }

  Block inputs_{}, expected_{}, results_{};
  const Function& function_;
  std::string_view name_;
  std::vector<Isa> isas_ = chosen_isas();
  std::uint64_t wrong_ = 0, hard_ = 0;
};

std::set<std::string> proved_in(const std::string& path) {
  std::set<std::string> names;
  std::ifstream log(path);
  for (std::string line; std::getline(log, line);) {
    bool covers = line.find(" wrong=0 ") != std::string::npos;
    for (const Isa isa : chosen_isas()) covers = covers && line.find(to_string(isa)) != std::string::npos;
    if (covers) names.insert(line.substr(0, line.find(' ')));
  }
  return names;
}

int prove(const std::string& log_path, const std::set<std::string>& wanted) {
  if (chosen_isas().empty()) {
    fmt::print(stderr, "REFGL_ISA names no instruction set of this processor\n");
    return 2;
  }
  std::set<std::string> unknown = wanted;
  std::vector<const Function*> chosen;
  const std::set<std::string> proved = proved_in(log_path);
  for (const Function& function : all_functions()) {
    const OperationRecord& record = record_of(function.operation);
    const std::string name(record.name);
    if (record.operand_count == 1 && (unknown.erase(name) != 0 || wanted.empty()) && !proved.contains(name))
      chosen.push_back(&function);
  }
  if (!unknown.empty()) {
    fmt::print(stderr, "{} is not a correctly rounded function of one argument in spec/operations.txt\n",
               *unknown.begin());
    return 2;
  }
  std::ofstream log(log_path, std::ios::app);
  if (!log) {
    fmt::print(stderr, "cannot write {}\n", log_path);
    return 2;
  }
  bool all_right = true;
  for (const Function* function : chosen) all_right = Proof(*function).run(log) && all_right;
  return all_right ? 0 : 1;
}

}  // namespace
}  // namespace refgl::rounding

int main(int argc, char** argv) {
  if (argc >= 2 && argv[1][0] != '-') return refgl::rounding::prove(argv[1], {argv + 2, argv + argc});
  fmt::print(stderr, "usage: refgl_prove_rounding LOG [FUNCTION...]\n");
  return 2;
}
