// A current context for a test, which then calls GL's entry points by their own names.
#pragma once

#include <catch2/catch.hpp>
#include <memory>
#include <string>
#include <string_view>

#include "api/entry_points.hpp"
#include "types/profile.hpp"

using namespace refgl::api::entry;
using refgl::Api;

namespace refgl::test {

/// Current while it lives, with a default framebuffer of `size`×`size` RGBA8 pixels, depth and stencil.
class GlContext {
 public:
  static constexpr int size = 16;

  explicit GlContext(Api api = Api::core, int version = 46);
  explicit GlContext(const Profile& profile);
  ~GlContext();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// As a shader that never ends does, without the wait.
void lose_current_context();

/// Takes the GL error. Empty if there was none; otherwise its name and message.
std::string pending_error();

/// Takes the GL error. Empty if it is of this rule, whose row names the command of `call`; otherwise what is wrong.
std::string breach_mismatch(std::string_view rule_id, std::string_view call);

}  // namespace refgl::test

using refgl::test::GlContext;

#define CHECK_NO_ERROR() CHECK_THAT(::refgl::test::pending_error(), Catch::Equals(""))

/// CHECK_BREAKS("count-not-negative", glGenBuffers(-1, nullptr)); also checks that no error was pending.
#define CHECK_BREAKS(rule_id, ...)                                                        \
  do {                                                                                    \
    CHECK_NO_ERROR();                                                                     \
    __VA_ARGS__;                                                                          \
    CHECK_THAT(::refgl::test::breach_mismatch(rule_id, #__VA_ARGS__), Catch::Equals("")); \
  } while (false)
