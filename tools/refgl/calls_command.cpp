// `refgl calls`: runs GL calls from a script or a prompt, and shows their results, errors and rules.
#include <fmt/core.h>
#include <unistd.h>

#include <cstdlib>

#include "api/introspection.hpp"
#include "api/settings.hpp"
#include "conformance/calls/session.hpp"
#include "conformance/driver/gl_context.hpp"
#include "tools/refgl/command.hpp"
#include "tools/refgl/json_output.hpp"
#include "tools/refgl/prompt.hpp"

namespace refgl::tools {
namespace {

using conformance::InputError;
using namespace conformance::calls;

constexpr std::string_view prompt_help = R"(  p = program("a.vert", "a.frag")             keep a result
  glGetProgramiv(p, GL_LINK_STATUS, &linked)  &name is an output
  expect linked == GL_TRUE                    also: expect error GL_INVALID_VALUE
  context es 3.1                              start again in another context
Tab completes a name. Ctrl-D or `quit` ends the session.
)";

Host refgl_host() {
  const auto open_context = [](Api api, int version) {
    const conformance::ContextVersion wanted{api, version};
    if (!make_context(conformance::driver_named("refgl"), wanted)) {
      throw InputError(fmt::format("there is no context of {}", to_string(wanted)));
    }
  };
  const auto describe_error = [](RaisedError& error) {
    const api::LastError last = api::last_error();
    if (last.rule) error = {error.code, std::string(last.rule->id), std::string(last.rule->section), last.message};
  };
  return {api::get_proc_address, open_context, describe_error};
}

Json value_json(const Value& value) {
  switch (value.kind) {
    case Value::Kind::null: return nullptr;
    case Value::Kind::untouched: return {{"untouched", true}};
    case Value::Kind::address: return {{"address", true}};
    case Value::Kind::integer: return value.integer;
    case Value::Kind::real: return value.real;
    case Value::Kind::string: return value.text;
    case Value::Kind::list: break;
  }
  Json items = Json::array();
  for (const Value& item : value.items) items.push_back(value_json(item));
  return items;
}

Json outcome_json(const Statement& statement, const Outcome& outcome) {
  Json object = {{"line", statement.line}, {"text", statement.text}};
  for (const auto& [name, value] : outcome.values)
    (name.empty() ? object["result"] : object["values"][name]) = value_json(value);
  if (const std::optional<RaisedError>& error = outcome.error) {
    object["error"] = {
        {"code", error->code}, {"rule", error->rule}, {"section", error->section}, {"message", error->message}};
  }
  if (!outcome.notes.empty()) object["notes"] = outcome.notes;
  if (outcome.met) object["met"] = *outcome.met;
  if (!outcome.found.empty()) object["found"] = outcome.found;
  return object;
}

void print_outcome(const Outcome& outcome) {
  for (const auto& [name, value] : outcome.values)
    fmt::print("    {}{}= {}\n", name, name.empty() ? "" : " ", to_text(value));
  if (const std::optional<RaisedError>& error = outcome.error) {
    fmt::print("    {}: {} [{}, {}]\n", error->code, error->message, error->rule, error->section);
  }
  for (const std::string& note : outcome.notes) fmt::print("    note: {}{}", note, note.ends_with('\n') ? "" : "\n");
  if (outcome.met) fmt::print("    {}{}\n", *outcome.met ? "ok" : "FAILED: ", outcome.found);
}

/// The statement's first line, without its indent.
std::string echo(std::string_view text) {
  text.remove_prefix(text.find_first_not_of(" \t"));
  const std::size_t end = text.find('\n');
  return std::string(text.substr(0, end)) + (end == std::string_view::npos ? "" : "...");
}

class CallsCommand : public Command {
 public:
  Description describe() override {
    return {
        "calls",
        "Run GL calls written one a line, or prompt for them",
        {{"FILE", &path_, "A .glcalls script; without it, standard input"},
         {"--profile", &profile_, "A version such as es3.1, or a file from `info --json`: offer no more than that"}},
        {"refgl calls conformance/calls/scripts/glUniformBlockBinding.glcalls", "refgl calls --profile es3.1",
         "echo 'glUniformBlockBinding(7, 0, 0)' | refgl calls"}};
  }

  ExitStatus run() override {
    if (!profile_.empty()) setenv("REFGL_PROFILE", profile_.c_str(), 1);
    const char* named = std::getenv("REFGL_PROFILE");
    const Profile profile = named && *named ? api::profile_from(named) : full_profile(Api::core, 46);
    Session session(refgl_host(), path_, profile.api, profile.version);
    if (path_.empty() && !json && isatty(STDIN_FILENO) != 0) {
      converse(session);
    } else {
      run_script(session, conformance::read_text_file(path_.empty() ? "-" : path_));
    }
    return failed_ == 0 ? ExitStatus::success : ExitStatus::failure;
  }

 private:
  Outcome run_statement(Session& session, const Statement& statement) {
    Outcome outcome = session.run(statement);
    expectations_ += outcome.met.has_value();
    failed_ += outcome.met == false;
    return outcome;
  }

  void run_script(Session& session, const conformance::TextFile& file) {
    Json statements = Json::array();
    for (const Statement& statement : parse_script(file)) {
      if (statement.kind == Statement::Kind::blank) continue;
      if (!json) fmt::print("{}\n", echo(statement.text));
      std::fflush(stdout);
      Outcome outcome;
      try {
        outcome = run_statement(session, statement);
      } catch (const InputError& error) {
        throw InputError(fmt::format("{}:{}: {}", file.name, statement.line, error.what()));
      }
      if (json) {
        statements.push_back(outcome_json(statement, outcome));
        continue;
      }
      print_outcome(outcome);
      std::fflush(stdout);
      if (outcome.met == false) fmt::print(stderr, "{}:{}: error: {}\n", file.name, statement.line, outcome.found);
    }
    if (json) {
      print_json({{"statements", statements}, {"expectations", expectations_}, {"failed", failed_}});
    } else if (expectations_ > 0) {
      fmt::print("{} of {} expectations met\n", expectations_ - failed_, expectations_);
    }
  }

  void converse(Session& session) {
    Prompt prompt("calls_history", [&] { return session.known_names(); });
    fmt::print("Type GL calls, or `help`.\n");
    while (std::optional<std::string> line = prompt.read_line("gl> ")) {
      std::string text = std::move(*line);
      while (is_unfinished(text) && (line = prompt.read_line("... "))) text += "\n" + *line;
      if (text == "quit" || text == "exit") return;
      try {
        if (text == "help") {
          fmt::print("{}", prompt_help);
        } else {
          print_outcome(run_statement(session, parse_statement(text)));
        }
      } catch (const InputError& error) {
        fmt::print("    error: {}\n", error.what());
      }
      std::fflush(stdout);
    }
    fmt::print("\n");
  }

  std::string path_;
  std::string profile_;
  int expectations_ = 0;
  int failed_ = 0;
};

}  // namespace

std::unique_ptr<Command> make_calls_command() { return std::make_unique<CallsCommand>(); }

}  // namespace refgl::tools
