// Random programs, each made twice: as GLSL, and as closures that say what one invocation must compute.
#include <catch2/catch.hpp>
#include <functional>
#include <random>

#include "tests/interp/rig.hpp"

namespace refgl::test {
namespace {

constexpr Word variable_count = 5;
constexpr Word long_array = 20, short_array = 4;
constexpr Word uniform_value = 6;

struct Invocation {
  Word input = 0;
  std::array<Word, variable_count> variables{};
  std::array<Word, long_array> in_memory{};
  std::array<Word, short_array> in_cells{};
  std::array<Word, 16> counters{};
  Word returned = 0;
};

enum class Jump : std::uint8_t { none, break_out, continue_loop, return_from };

template <typename Result>
struct Piece {
  std::string text;
  std::function<Result(Invocation&)> run;
};
using Term = Piece<Word>;
using Condition = Piece<bool>;
using Command = Piece<Jump>;

class ProgramMaker {
 public:
  explicit ProgramMaker(unsigned seed) : random_(seed) {}

  /// The whole shader, and the hash of its variables that it outputs.
  Term shader() {
    std::string text =
        "layout(location = 0) in uint x; layout(location = 0) out uint y; uniform uint u;\n"
        "uint v0, v1, v2, v3, v4, m[20]; uvec4 c;\n";
    for (int i = 0; i < 3; ++i) {
      const Command body = commands(i == 2 ? 4 : 2, {});
      const std::string name = "f" + std::to_string(i);
      text += "uint " + name + "() {\n" + body.text + "return 7u; }\n";
      functions_.push_back({name + "()", [body](Invocation& state) {
                              const auto counters = state.counters;
                              const Word result = body.run(state) == Jump::return_from ? state.returned : 7;
                              state.counters = counters;
                              return result;
                            }});
    }
    text +=
        "void main() { v0 = x; v1 = u; y = f2(); y = (((y * 31u + v0) * 31u + v1) * 31u + v2) * 31u + v3 + v4 * 5u;\n"
        "for (int i = 0; i < 20; ++i) y = y * 3u + m[i] + c[i]; }\n";
    return {text, [main = functions_.back()](Invocation& state) {
              auto& v = state.variables;
              v[0] = state.input;
              v[1] = uniform_value;
              Word y = main.run(state);
              y = (((y * 31 + v[0]) * 31 + v[1]) * 31 + v[2]) * 31 + v[3] + v[4] * 5;
              for (Word i = 0; i < long_array; ++i)
                y = y * 3 + state.in_memory[i] + (i < short_array ? state.in_cells[i] : 0);
              return y;
            }};
  }

 private:
  struct Context {
    Word loops = 0;
    bool can_break = false;
  };

  Word below(Word bound) { return random_() % bound; }
  static std::string literal(Word value) { return std::to_string(value) + "u"; }

  Term leaf(Context context) {
    const Word pick = below(variable_count + 4), number = below(9);
    if (pick < variable_count) return {"v" + std::to_string(pick), [=](Invocation& s) { return s.variables[pick]; }};
    if (pick == variable_count) return {"x", [](Invocation& s) { return s.input; }};
    if (pick == variable_count + 1) return {"u", [](Invocation&) { return uniform_value; }};
    if (pick == variable_count + 2 && context.loops > 0) {
      const Word loop = below(context.loops);
      return {"i" + std::to_string(loop), [=](Invocation& s) { return s.counters[loop]; }};
    }
    return {literal(number), [=](Invocation&) { return number; }};
  }

  Term term(int depth, Context context) {
    const Word pick = depth == 0 ? 0 : below(10);
    if (pick < 3) return leaf(context);
    if (pick == 3 && !functions_.empty()) return functions_[below(functions_.size())];
    const Term a = term(depth - 1, context), b = term(depth - 1, context);
    if (pick == 4) {
      const Condition test = condition(depth - 1, context);
      return {"(" + test.text + " ? " + a.text + " : " + b.text + ")",
              [=](Invocation& s) { return test.run(s) ? a.run(s) : b.run(s); }};
    }
    if (pick == 5) {
      return {"m[(" + a.text + " + v0) % 23u]", [=](Invocation& s) {
                const Word offset = a.run(s), index = (offset + s.variables[0]) % 23;
                return index < long_array ? s.in_memory[index] : 0;
              }};
    }
    const char op = "+-*^"[pick % 4];
    return {"(" + a.text + " " + op + " " + b.text + ")", [=](Invocation& s) {
              const Word left = a.run(s), right = b.run(s);
              return op == '+' ? left + right : op == '-' ? left - right : op == '*' ? left * right : left ^ right;
            }};
  }

  Condition condition(int depth, Context context) {
    if (depth > 0 && below(3) == 0) {
      const Condition a = condition(depth - 1, context), b = condition(depth - 1, context);
      if (below(2) == 0)
        return {"(" + a.text + " && " + b.text + ")", [=](Invocation& s) { return a.run(s) && b.run(s); }};
      return {"(!" + a.text + " || " + b.text + ")", [=](Invocation& s) { return !a.run(s) || b.run(s); }};
    }
    const Term a = term(depth, context);
    const Word modulus = 2 + below(150), limit = below(modulus);
    if (below(2) == 0) return {"(" + a.text + " % 3u == 1u)", [=](Invocation& s) { return a.run(s) % 3 == 1; }};
    return {"(int(" + a.text + " % " + literal(modulus) + ") < " + std::to_string(limit) + ")",
            [=](Invocation& s) { return a.run(s) % modulus < limit; }};
  }

  Command assignment(Context context) {
    const Word target = below(variable_count + 3), other = below(variable_count);
    const Term value = term(2, context);
    const std::string name = "v" + std::to_string(other);
    if (target < variable_count) {
      return {"v" + std::to_string(target) + " = " + value.text + ";\n", [=](Invocation& s) {
                s.variables[target] = value.run(s);
                return Jump::none;
              }};
    }
    if (target == variable_count) {
      return {"{ uint t = v2; v2 = " + name + "; " + name + " = t; }\n", [=](Invocation& s) {
                std::swap(s.variables[2], s.variables[other]);
                return Jump::none;
              }};
    }
    const bool in_memory = target == variable_count + 1;
    return {(in_memory ? "m[" + name + " % 23u]" : "c[" + name + " % 5u]") + " = " + value.text + ";\n",
            [=](Invocation& s) {
              const Word index = s.variables[other] % (in_memory ? 23 : 5), word = value.run(s);
              if (in_memory && index < long_array) s.in_memory[index] = word;
              if (!in_memory && index < short_array) s.in_cells[index] = word;
              return Jump::none;
            }};
  }

  Command jump(Context context) {
    const Word pick = below(3);
    if (pick == 0 && context.can_break) return {"break;\n", [](Invocation&) { return Jump::break_out; }};
    if (pick == 1 && context.loops > 0) return {"continue;\n", [](Invocation&) { return Jump::continue_loop; }};
    const Term value = term(1, context);
    return {"return " + value.text + ";\n", [=](Invocation& s) {
              s.returned = value.run(s);
              return Jump::return_from;
            }};
  }

  Command branch(int depth, Context context) {
    const Condition test = condition(1, context);
    const Command yes = commands(depth, context, true);
    const bool chained = below(4) == 0;
    const Command no = chained ? branch(0, context) : commands(below(2) == 0 ? depth : -1, context, true);
    const std::string otherwise = chained ? "else " + no.text : no.text.empty() ? "" : "else {\n" + no.text + "}\n";
    return {"if (" + test.text + ") {\n" + yes.text + "}\n" + otherwise,
            [=](Invocation& s) { return test.run(s) ? yes.run(s) : no.run(s); }};
  }

  Command loop(int depth, Context context) {
    const Term bound = leaf(context);
    const Word level = context.loops;
    const Command body = commands(depth, {level + 1, true});
    const std::string i = "i" + std::to_string(level), test = i + " < " + bound.text + " % 4u";
    const bool tests_first = below(3) != 0;
    return {tests_first ? "for (uint " + i + " = 0u; " + test + "; ++" + i + ") {\n" + body.text + "}\n"
                        : "{ uint " + i + " = 0u; do {\n" + body.text + "} while (++" + test + "); }\n",
            [=](Invocation& s) {
              for (s.counters[level] = 0;
                   (!tests_first && s.counters[level] == 0) || s.counters[level] < bound.run(s) % 4;
                   ++s.counters[level]) {
                const Jump jump = body.run(s);
                if (jump == Jump::return_from) return jump;
                if (jump == Jump::break_out) break;
              }
              return Jump::none;
            }};
  }

  Command selection(int depth, Context context) {
    const Term selector = term(1, context);
    const Word default_case = below(4);
    std::vector<Command> cases;
    std::string text = "switch (" + selector.text + " % 5u) {\n";
    for (Word i = 0; i < 3; ++i) {
      cases.push_back(commands(depth, {context.loops, true}, true));
      text += (i == default_case ? "default" : "case " + literal(i)) + ":\n" + cases.back().text;
    }
    return {text + "}\n", [=](Invocation& s) {
              const Word value = selector.run(s) % 5;
              for (Word i = value < 3 ? value : default_case; i < 3; ++i) {
                const Jump jump = cases[i].run(s);
                if (jump != Jump::none) return jump == Jump::break_out ? Jump::none : jump;
              }
              return Jump::none;
            }};
  }

  Command commands(int depth, Context context, bool may_jump = false) {
    std::vector<Command> list;
    for (Word count = depth < 0 ? 0 : 1 + below(3); count > 0; --count) {
      const Word pick = depth == 0 ? 0 : below(9);
      list.push_back(pick < 3   ? assignment(context)
                     : pick < 6 ? branch(depth - 1, context)
                     : pick < 8 ? loop(depth - 1, context)
                                : selection(depth - 1, context));
    }
    if (depth >= 0 && below(may_jump ? 3 : 20) == 0) list.push_back(jump(context));
    std::string text;
    for (const Command& command : list) text += command.text;
    return {text, [list](Invocation& s) {
              for (const Command& command : list) {
                if (const Jump jump = command.run(s); jump != Jump::none) return jump;
              }
              return Jump::none;
            }};
  }

  std::mt19937 random_;
  std::vector<Term> functions_;
};

void check_random_programs(unsigned first_seed, unsigned count) {
  for (unsigned seed = first_seed; seed < first_seed + count; ++seed) {
    const Term shader = ProgramMaker(seed).shader();
    INFO("seed " << seed << '\n' << shader.text);
    const Words inputs = counting(200);
    Words expected;
    for (const Word input : inputs) {
      Invocation invocation{.input = input};
      expected.push_back(shader.run(invocation));
    }
    Rig rig(Stage::vertex, shader.text);
    rig.set_uniform("u", {uniform_value});
    for (const Isa isa : present_isas()) {
      rig.isa = isa;
      REQUIRE(rig.run({inputs}).outputs.at(0) == expected);
    }
    REQUIRE(rig.run({inputs}, {}, 3).outputs.at(0) == expected);
  }
}

}  // namespace

TEST_CASE("random control flow gives each lane what it would compute alone") { check_random_programs(0, 60); }

TEST_CASE("many more random programs", "[.long]") { check_random_programs(60, 3000); }

}  // namespace refgl::test
