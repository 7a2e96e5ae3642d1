// The statements of a call script (.glcalls). docs/calls.md describes the language.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "conformance/text_file.hpp"

namespace refgl::conformance::calls {

struct Term {
  enum class Kind : std::uint8_t {
    number,   ///< `text`, as written.
    string,   ///< `text`, with its escapes read.
    name,     ///< `text`
    list,     ///< [operands]
    output,   ///< &type text[operands[0]]; the type and the length are optional.
    call,     ///< text(operands)
    element,  ///< text[operands[0]]
    chain,    ///< The operands, with one operator of `text` between each two.
  };

  Kind kind = Kind::name;
  std::string text;
  std::string type;
  std::vector<Term> operands;
};

struct Statement {
  enum class Kind : std::uint8_t {
    blank,
    context,       ///< context words...
    evaluate,      ///< terms[0], or words[0] = terms[0]
    expect,        ///< expect terms[0] words[0] terms[1]
    expect_error,  ///< expect error words...
  };

  Kind kind = Kind::blank;
  std::vector<std::string> words;
  std::vector<Term> terms;
  std::string text;
  int line = 0;
};

/// Whether the text ends inside a """string""", so that the statement goes on in the next line.
bool is_unfinished(std::string_view text);

/// Throws InputError, with no position.
Statement parse_statement(std::string_view text);

/// Throws InputError, naming every line that is wrong.
std::vector<Statement> parse_script(const TextFile& file);

}  // namespace refgl::conformance::calls
