#include "glsl/preprocess/scanner.hpp"

#include <algorithm>

namespace refgl::glsl {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_word_character(char c) { return is_digit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
bool is_line_end(char c) { return c == '\n' || c == '\r'; }
bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\v' || c == '\f'; }
bool is_beyond_ascii(char c) { return static_cast<unsigned char>(c) >= 0x80; }

// These read text that ends with a zero byte, and return where the token stops.

const char* skip_while(const char* at, bool (*belongs)(char)) {
  while (belongs(*at)) ++at;
  return at;
}

const char* skip_number(const char* at) {
  at = skip_while(at, is_digit);
  if (*at == '.') at = skip_while(at + 1, is_digit);
  if ((*at == 'e' || *at == 'E') && (at[1] == '+' || at[1] == '-') && is_digit(at[2])) at += 2;
  return skip_while(at, is_word_character);
}

const char* skip_punctuator(const char* at) {
  switch (*at) {
    case '<':
    case '>':
      if (at[1] == *at) ++at;
      return at + (at[1] == '=' ? 2 : 1);
    case '+':
    case '-':
    case '&':
    case '|':
    case '^': return at + (at[1] == *at || at[1] == '=' ? 2 : 1);
    case '*':
    case '/':
    case '%':
    case '=':
    case '!': return at + (at[1] == '=' ? 2 : 1);
    case '#': return at + (at[1] == '#' ? 2 : 1);
    default: return std::string_view("(),;.[]{}?:~").find(*at) == std::string_view::npos ? at : at + 1;
  }
}

Token token_at(const char* at) {
  if (is_digit(*at) || (*at == '.' && is_digit(at[1]))) {
    return {.text = {at, skip_number(at)}, .kind = Token::Kind::number};
  }
  if (is_word_character(*at)) return {.text = {at, skip_while(at, is_word_character)}, .kind = Token::Kind::identifier};
  if (const char* end = skip_punctuator(at); end != at) return {.text = {at, end}, .kind = Token::Kind::punctuator};
  return {.text = {at, is_beyond_ascii(*at) ? skip_while(at, is_beyond_ascii) : at + 1}, .kind = Token::Kind::other};
}

/// A file's text without its line continuations.
class JoinedText {
 public:
  JoinedText(const std::string& text, Spellings& spellings) : text_(&text) {
    std::string joined;
    std::size_t copied = 0;
    for (std::size_t at = text.find('\\'); at != std::string::npos; at = text.find('\\', at + 1)) {
      if (!is_line_end(text[at + 1])) continue;
      joined.append(text, copied, at - copied);
      copied = at + (is_line_end(text[at + 2]) && text[at + 2] != text[at + 1] ? 3 : 2);
      joints_.push_back({joined.size(), copied - joined.size()});
    }
    if (!joints_.empty()) text_ = &spellings.emplace_back(joined.append(text, copied));
  }

  const std::string& text() const { return *text_; }

  std::optional<std::uint32_t> first_joint() const {
    if (joints_.empty()) return std::nullopt;
    return joints_.front().offset;
  }

  /// Calls come in order of offset.
  std::uint32_t offset_in_file(std::size_t offset) {
    while (passed_ < joints_.size() && joints_[passed_].offset <= offset) ++passed_;
    return offset + (passed_ == 0 ? 0 : joints_[passed_ - 1].bytes_removed);
  }

 private:
  struct Joint {
    std::size_t offset;
    std::size_t bytes_removed;
  };

  const std::string* text_;
  std::vector<Joint> joints_;
  std::size_t passed_ = 0;
};

}  // namespace

ScannedFile scan(const SourceFile& file, Spellings& spellings) {
  JoinedText joined(file.text(), spellings);
  const std::string& text = joined.text();
  ScannedFile result{.first_continuation = joined.first_joint()};
  result.tokens.reserve(text.size() / 3);
  bool starts_line = true;
  bool follows_space = false;
  for (std::size_t at = 0; at < text.size();) {
    const char c = text[at];
    if (is_blank(c) || is_line_end(c)) {
      starts_line = starts_line || is_line_end(c);
      ++at;
    } else if (c == '/' && text[at + 1] == '/') {
      at = std::find_if(text.data() + at, text.data() + text.size(), is_line_end) - text.data();
    } else if (c == '/' && text[at + 1] == '*') {
      const std::size_t end = text.find("*/", at + 2);
      if (end == std::string::npos) {
        result.unterminated_comment = joined.offset_in_file(at);
        break;
      }
      at = end + 2;
    } else {
      Token token = token_at(text.data() + at);
      token.location = {&file, joined.offset_in_file(at)};
      token.starts_line = starts_line;
      token.follows_space = follows_space;
      result.tokens.push_back(token);
      at += token.text.size();
      starts_line = follows_space = false;
      continue;
    }
    follows_space = true;
  }
  return result;
}

std::optional<Token::Kind> kind_of_token(std::string_view text) {
  const std::string terminated(text);
  const Token token = token_at(terminated.c_str());
  if (token.text.size() != text.size()) return std::nullopt;
  return token.kind;
}

std::string spell(std::span<const Token> tokens) {
  std::string text;
  for (const Token& token : tokens) {
    if (token.follows_space && !text.empty()) text += ' ';
    text += token.text;
  }
  return text;
}

}  // namespace refgl::glsl
