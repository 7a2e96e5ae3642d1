// Runs the statements of a call script on a driver, which it knows only through a get-proc-address.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "conformance/calls/call.hpp"
#include "conformance/calls/script.hpp"
#include "types/profile.hpp"

namespace refgl::conformance::calls {

struct RaisedError {
  std::string code;                    ///< Such as "GL_INVALID_VALUE".
  std::string rule, section, message;  ///< Empty if the driver does not tell.
};

struct Host {
  std::function<Procedure(const char* name)> get_proc_address;
  /// Makes a new context current. Throws InputError.
  std::function<void(Api api, int version)> open_context;
  /// Fills in what the driver can tell of the last command's error. May be empty.
  std::function<void(RaisedError& error)> describe_error;
  /// Sees each command before it is called, and may throw. May be empty.
  std::function<void(const Binding&)> before_call;
  /// Sees what came of each. May be empty.
  std::function<void(const Binding&, std::span<const Argument>, const Answer&)> after_call;
};

struct Outcome {
  NamedValues values;  ///< The result, whose name may be empty, and the outputs.
  std::optional<RaisedError> error;
  std::vector<std::string> notes;  ///< Such as the log of a failed compile.
  std::optional<bool> met;         ///< Of an expectation.
  std::string found;               ///< What an expectation that is not met found.
};

class Session {
 public:
  /// Files are sought beside `script_path`. A script that names no context gets this one.
  Session(Host host, std::string script_path, Api api = Api::core, int version = 46);

  /// Throws InputError, with no position, for a statement that cannot be carried out; the session is still usable.
  Outcome run(const Statement& statement);

  /// Every variable, function, command and enum.
  std::vector<std::string_view> known_names() const;

 private:
  void choose_context(const std::vector<std::string>& words);
  void expect(const Statement& statement);
  void expect_error(const std::vector<std::string>& words);
  void assign(const std::string& name, Value value);

  Value evaluate(const Term& term);
  Value named(const std::string& name) const;
  Value element(const Term& term);
  Value chain(const Term& term);
  std::int64_t integer(const Term& term);
  std::optional<Value> call(const Term& term);
  Value call_function(const Term& term);
  std::optional<Value> call_command(const Binding& binding, std::span<const Argument> arguments);

  /// Calls a command for the session's own needs. Gives its first output, or else its result.
  Value gl(std::string_view name, const std::vector<Argument>& arguments);
  Procedure procedure(std::string_view name);
  std::uint32_t take_error();
  Value read_file(const Value& path);
  Value make_shader(const std::vector<Value>& arguments);
  Value make_program(const std::vector<Value>& arguments);
  void note_log(std::string_view kind, const Value& object, std::string_view status);

  Host host_;
  std::string script_path_;
  Api api_;
  int version_;
  bool has_context_ = false;
  std::map<std::string, Value> variables_;
  std::optional<RaisedError> last_error_;                     ///< Of the last statement that called a command.
  bool has_called_ = false;                                   ///< The current statement has.
  std::map<std::string, std::unique_ptr<Call>> array_calls_;  ///< GL keeps the pointers that these were given.
  Outcome outcome_;
};

}  // namespace refgl::conformance::calls
