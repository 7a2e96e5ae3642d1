#include "glsl/preprocess/preprocessor.hpp"

#include <algorithm>
#include <limits>
#include <set>
#include <utility>

#include "base/rules/preprocessor.hpp"
#include "glsl/availability.hpp"
#include "glsl/preprocess/arithmetic.hpp"
#include "glsl/preprocess/input_file.hpp"
#include "glsl/preprocess/language.hpp"
#include "glsl/preprocess/macros.hpp"

namespace refgl::glsl {
namespace {

constexpr int max_include_depth = 64;
constexpr int max_includes = 4096;
constexpr int max_source_bytes = 16 << 20;
constexpr int max_directive_errors = 100;

/// A whole directive: its #, its name and the rest.
using Line = std::span<const Token>;

/// Thrown after an error that makes what follows meaningless.
struct Abandoned {};

bool starts_directive(const Token& token) { return token.starts_line && token.is('#'); }

Line first_line(Line tokens) {
  return {tokens.begin(), std::find_if(tokens.begin() + 1, tokens.end(), [](const Token& t) { return t.starts_line; })};
}

/// The shader's first #version, wherever it stands: a misplaced one still tells what the author meant.
Line find_version_line(Line tokens) {
  for (std::size_t i = 0; i + 1 < tokens.size(); ++i) {
    const bool after_stray_bytes = i == 1 && tokens[0].kind == Token::Kind::other;
    if (tokens[i].is('#') && (tokens[i].starts_line || after_stray_bytes) && tokens[i + 1].text == "version" &&
        !tokens[i + 1].starts_line) {
      return first_line(tokens.subspan(i));
    }
  }
  return {};
}

class Preprocessor {
 public:
  Preprocessor(const Profile& profile, const CompileOptions& options, Diagnostics& diagnostics, Preprocessed& result)
      : profile_(profile), options_(options), diagnostics_(diagnostics), result_(result) {}

  void run(Stage stage, std::span<const SourceText> strings) {
    InputFile file(strings);
    const ScannedFile scanned = open(file);
    Line tokens = scanned.tokens;
    const Line version_line = find_version_line(tokens);
    const bool version_is_first = !version_line.empty() && version_line.data() == tokens.data();
    if (!version_line.empty() && !version_line.front().starts_line) {  // Such as a byte-order mark.
      diagnostics_.error(rule::version_first, tokens.front().location);
      throw Abandoned{};
    }
    if (version_is_first) file.reach(version_line.back().location.offset);
    Diagnostics ignored;
    const std::optional<LanguageVersion> version =
        read_version(version_line, profile_, version_is_first ? diagnostics_ : ignored);
    if (!version && version_is_first) throw Abandoned{};
    result_.version = version.value_or(profile_.highest_language());
    if (version_is_first) tokens = tokens.subspan(version_line.size());

    const auto predefined = [this](std::string_view name, SourceLocation where) {
      return predefined_value(name, where);
    };
    macros_ = std::make_unique<Macros>(result_.version, predefined, result_.spellings, diagnostics_);
    extensions_ = initial_extensions(result_.version, profile_);
    define_options();
    result_.tokens.reserve(tokens.size());
    process(file, scanned, tokens);
    if (extensions_.has(Extension::ARB_compatibility) && !extensions_.warns(Extension::ARB_compatibility)) {
      result_.version.compatibility = true;
    }

    const SourceLocation start =
        version_line.empty() ? SourceLocation{file.source().get(), 0} : version_line[0].location;
    if (!check_stage_exists(stage, result_.version, extensions_, start, diagnostics_)) throw Abandoned{};
  }

 private:
  struct Conditional {
    Token opening;
    bool active = false;
    bool settled = false;  ///< No later branch can be taken.
    bool has_else = false;
  };

  /// The state that belongs to one file.
  struct Frame {
    InputFile* file = nullptr;
    std::vector<Conditional> conditionals;
  };

  ScannedFile open(const InputFile& file) {
    result_.sources.push_back(file.source());
    source_bytes_ += file.source()->text().size();
    if (source_bytes_ > max_source_bytes) throw SourceTooComplex{{}, max_source_bytes, "bytes of source"};
    return scan(*file.source(), result_.spellings);
  }

  void define_options() {
    for (const auto& [name, value] : options_.macros) {
      const SourceText definition{"<command line>", fmt::format("#define {} {}", name, value)};
      InputFile file({&definition, 1});
      const ScannedFile scanned = open(file);
      process(file, scanned, scanned.tokens);
    }
  }

  std::optional<int> predefined_value(std::string_view name, SourceLocation where) const {
    const LanguageVersion version = result_.version;
    if (name[0] == '_') {
      if (name == "__LINE__") return where.file->position(where.offset).line;
      if (name == "__FILE__") return frame_.file->string_number(where.offset);
      if (name == "__VERSION__") return version.number;
    }
    if (!name.starts_with("GL_")) return std::nullopt;
    const ExtensionRecord* extension = find_extension(name);
    const bool is_defined = (extension && is_supported(*extension, version, profile_)) ||
                            (name == "GL_ES" && version.es) ||
                            (name == "GL_FRAGMENT_PRECISION_HIGH" && version.at_least(130, 100)) ||
                            (name == "GL_core_profile" && version.at_least(150, 0)) ||
                            (name == "GL_compatibility_profile" && version.at_least(150, 0) && version.compatibility);
    return is_defined ? std::optional(1) : std::nullopt;
  }

  bool is_active() const { return frame_.conditionals.empty() || frame_.conditionals.back().active; }

  void process(InputFile& file, const ScannedFile& scanned, Line tokens) {
    Frame outer = std::exchange(frame_, {&file});
    const SourceFile* source = file.source().get();
    result_.extensions.change({source, 0}, extensions_);
    while (!tokens.empty()) {
      const bool is_directive = starts_directive(tokens.front());
      const Line part = is_directive
                            ? first_line(tokens)
                            : Line(tokens.begin(), std::find_if(tokens.begin(), tokens.end(), starts_directive));
      tokens = tokens.subspan(part.size());
      file.reach(part.back().location.offset);
      if (is_directive) {
        directive(part);
      } else if (is_active()) {
        add_text(part);
      }
      if (diagnostics_.error_count() > errors_before_ + max_directive_errors) throw Abandoned{};
    }
    expand_text();
    file.reach(source->text().size());
    finish_file(source, scanned);
    frame_ = std::move(outer);
  }

  void finish_file(const SourceFile* source, const ScannedFile& scanned) {
    if (scanned.unterminated_comment) {
      diagnostics_.error(rule::comment_unterminated, {source, *scanned.unterminated_comment});
      throw Abandoned{};
    }
    if (!frame_.conditionals.empty()) {
      const Token& opening = frame_.conditionals.back().opening;
      diagnostics_.error(rule::conditional_unterminated, opening.location, opening.text);
      throw Abandoned{};
    }
    if (scanned.first_continuation && !result_.version.at_least(420, 300) &&
        !extensions_.has(Extension::ARB_shading_language_420pack)) {
      diagnostics_.warning(rule::continuation_unavailable, {source, *scanned.first_continuation},
                           language_name(result_.version));
    }
  }

  /// Text waits until a directive changes what it would mean, so that a macro's arguments can span an #if.
  void add_text(Line text) {
    if (waiting_.empty()) {
      waiting_ = text;
      return;
    }
    if (gathered_.empty()) gathered_.assign(waiting_.begin(), waiting_.end());
    gathered_.insert(gathered_.end(), text.begin(), text.end());
    waiting_ = gathered_;
  }

  void expand_text() {
    macros_->expand(std::exchange(waiting_, {}), Macros::Place::text, result_.tokens);
    gathered_.clear();
  }

  void directive(Line line) {
    if (line.size() == 1) return;
    const std::string_view name = line[1].text;
    if (name == "if" || name == "ifdef" || name == "ifndef") return open_conditional(line);
    if (name == "elif" || name == "else" || name == "endif") return continue_conditional(line);
    if (!is_active()) return;
    if (name == "line") return set_line(line);
    expand_text();
    if (name == "define") {
      if (has_macro_name(line)) macros_->define(line.subspan(2));
    } else if (name == "undef") {
      if (has_macro_name(line)) macros_->undefine(line[2]);
      if (line.size() > 2 && line[2].kind == Token::Kind::identifier) expect_end(line, 3);
    } else if (name == "extension") {
      set_extension(line);
    } else if (name == "pragma") {
      pragma(line);
    } else if (name == "include") {
      include(line);
    } else if (name == "error") {
      diagnostics_.error(rule::error_directive, line[0].location, spell(line.subspan(2)));
    } else if (name == "version") {
      diagnostics_.error(rule::version_first, line[0].location);
    } else {
      diagnostics_.error(rule::directive_unknown, line[1].location, name);
    }
  }

  bool has_macro_name(Line line) {
    if (line.size() > 2 && line[2].kind == Token::Kind::identifier) return true;
    diagnostics_.error(rule::directive_form, line[std::min<std::size_t>(2, line.size() - 1)].location,
                       fmt::format("#{} name", line[1].text));
    return false;
  }

  void expect_end(Line line, std::size_t length) {
    if (line.size() <= length) return;
    diagnostics_.error(rule::directive_trailing_text, line[length].location, line[length].text, line[1].text);
  }

  std::optional<std::vector<std::int64_t>> evaluate(Line line, std::size_t most, UndefinedName undefined) {
    std::vector<Token> expanded;
    macros_->expand(line.subspan(2), Macros::Place::condition, expanded);
    return evaluate_directive(expanded, most, undefined, line[1].location, diagnostics_);
  }

  /// A condition that is wrong counts as true, since the first branch more often declares what the rest needs.
  bool condition_holds(Line line) {
    if (line[1].text == "ifdef" || line[1].text == "ifndef") {
      if (!has_macro_name(line)) return true;
      expect_end(line, 3);
      return macros_->is_defined(line[2]) == (line[1].text == "ifdef");
    }
    const auto values = evaluate(line, 1, result_.version.es ? UndefinedName::is_error : UndefinedName::is_zero);
    return !values || values->front() != 0;
  }

  void open_conditional(Line line) {
    const bool reached = is_active();
    const bool taken = reached && condition_holds(line);
    frame_.conditionals.push_back({.opening = line[1], .active = taken, .settled = taken || !reached});
  }

  void continue_conditional(Line line) {
    const Token& name = line[1];
    std::vector<Conditional>& open = frame_.conditionals;
    if (open.empty()) return diagnostics_.error(rule::conditional_without_if, name.location, name.text);
    const bool reached = open.size() == 1 || open[open.size() - 2].active;
    if (reached && name.text != "elif") expect_end(line, 2);
    if (name.text == "endif") return open.pop_back();
    Conditional& conditional = open.back();
    if (conditional.has_else) diagnostics_.error(rule::conditional_after_else, name.location, name.text);
    conditional.has_else = name.text == "else";
    conditional.active = !conditional.settled && (conditional.has_else || condition_holds(line));
    conditional.settled = conditional.settled || conditional.active;
  }

  void set_line(Line line) {
    const auto is_quote = [](const Token& token) { return token.is('"'); };
    const auto out_of_range = [](std::int64_t value) { return value < 0 || value > std::numeric_limits<int>::max(); };
    if (line.size() > 2 && std::none_of(line.begin(), line.end(), is_quote)) {
      const auto values = evaluate(line, 2, UndefinedName::is_error);
      if (!values) return;
      if (std::none_of(values->begin(), values->end(), out_of_range)) {
        // Before GLSL 3.30 the number is that of the directive's own line.
        const std::int64_t next = values->front() + (result_.version.at_least(330, 100) ? 0 : 1);
        frame_.file->renumber_after(line.back().location.offset, static_cast<int>(next),
                                    values->size() > 1 ? std::optional<int>(values->back()) : std::nullopt);
        return;
      }
    }
    diagnostics_.error(rule::directive_form, line[1].location, "#line number, or #line number source-string-number");
  }

  void set_extension(Line line) {
    if (!result_.tokens.empty()) diagnostics_.error(rule::extension_before_code, line[0].location);
    apply_extension_directive(line, result_.version, profile_, extensions_, diagnostics_);
    result_.extensions.change(line[0].location, extensions_);
  }

  bool is_inside_braces() {
    for (; braces_counted_ < result_.tokens.size(); ++braces_counted_) {
      open_braces_ += result_.tokens[braces_counted_].is('{') - result_.tokens[braces_counted_].is('}');
    }
    return open_braces_ > 0;
  }

  void pragma(Line line) {
    std::string text;
    for (const Token& token : line.subspan(2)) text.append(token.text) += ' ';
    if (text == "STDGL invariant ( all ) ") result_.invariant_all = line[0].location;
    if (text == "once " && options_.include) included_once_.insert(frame_.file->source()->name());
    const bool controls_compiler = text.starts_with("optimize ( ") || text.starts_with("debug ( ");
    if (controls_compiler && !result_.version.es && is_inside_braces()) {
      diagnostics_.error(rule::pragma_inside_function, line[2].location, line[2].text);
    }
  }

  void include(Line line) {
    const SourceLocation where = line[1].location;
    if (!options_.include) {
      diagnostics_.error(rule::include_unavailable, where);
      throw Abandoned{};
    }
    const std::string text = spell(line.subspan(2));
    const bool quoted = text.starts_with('"') && text.ends_with('"');
    if (text.size() < 3 || !(quoted || (text.starts_with('<') && text.ends_with('>')))) {
      diagnostics_.error(rule::directive_form, where, "#include \"file\" or #include <file>");
      throw Abandoned{};
    }
    const std::string name = text.substr(1, text.size() - 2);
    const std::optional<SourceText> found = options_.include(name, frame_.file->source()->name(), quoted);
    if (!found) {
      diagnostics_.error(rule::include_not_found, line[2].location, name);
      throw Abandoned{};
    }
    if (included_once_.contains(found->name)) return;
    if (++include_count_ > max_includes) throw SourceTooComplex{where, max_includes, "included files"};
    if (++include_depth_ > max_include_depth) {
      throw SourceTooComplex{where, max_include_depth, "included files, one inside another"};
    }
    InputFile file({&*found, 1});
    const ScannedFile scanned = open(file);
    process(file, scanned, scanned.tokens);
    --include_depth_;
    result_.extensions.change(where, extensions_);
  }

  const Profile& profile_;
  const CompileOptions& options_;
  Diagnostics& diagnostics_;
  Preprocessed& result_;
  const int errors_before_ = diagnostics_.error_count();
  std::unique_ptr<Macros> macros_;
  ExtensionSet extensions_;
  Frame frame_;
  Line waiting_;
  std::vector<Token> gathered_;
  std::set<std::string> included_once_;
  std::size_t source_bytes_ = 0;
  std::size_t braces_counted_ = 0;
  int open_braces_ = 0;
  int include_count_ = 0;
  int include_depth_ = 0;
};

}  // namespace

Preprocessed preprocess(Stage stage, std::span<const SourceText> strings, const Profile& profile,
                        Diagnostics& diagnostics, const CompileOptions& options) {
  Preprocessed result;
  try {
    Preprocessor(profile, options, diagnostics, result).run(stage, strings);
  } catch (const SourceTooComplex& excess) {
    diagnostics.error(rule::source_too_complex, excess.location, excess.limit, excess.of_what);
    result.tokens.clear();
  } catch (const Abandoned&) {
    result.tokens.clear();
  }
  return result;
}

}  // namespace refgl::glsl
