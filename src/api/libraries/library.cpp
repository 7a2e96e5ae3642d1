// The exports of librefgl.so.
#include <optional>
#include <stdexcept>

#include "api/dispatcher.hpp"
#include "api/drawable.hpp"
#include "api/introspection.hpp"
#include "api/settings.hpp"
#include "api/share_group.hpp"
#include "raster/pixel_rules.hpp"
#include "refgl/context.hpp"

namespace refgl {
namespace {

api::ContextOptions resolve_options(const Context::Options& options, Context::Checks checks) {
  api::Settings settings = api::settings_from_environment();
  if (!options.profile.empty()) settings.ceiling = api::profile_from(options.profile);
  std::optional<Profile> profile = settings.offer(settings.ceiling ? settings.ceiling->api : Api::core);
  if (!options.version.empty()) {
    const Profile least = api::profile_from(options.version);
    profile = settings.offer(least.api);
    if (!profile || profile->version < least.version) {
      throw std::runtime_error("the profile does not allow " + api::context_description(least));
    }
  }
  return {.profile = *profile,
          .isa = options.isa.empty() ? settings.isa : api::isa_from(options.isa),
          .threads = options.threads == 0 ? settings.threads : api::thread_count_from(std::to_string(options.threads)),
          .debug = options.debug,
          .print_errors = settings.print_errors,
          .check = checks == Context::Checks::as_variable ? settings.check : checks == Context::Checks::on};
}

std::optional<api::Drawable> drawable_for(const Context::Options& options) {
  if (options.width == 0 && options.height == 0) return {};
  for (const int side : {options.width, options.height}) {
    if (side < 1 || side > raster::max_viewport_size) {
      throw std::runtime_error(
          fmt::format("a framebuffer's side is from 1 to {} pixels, not {}", raster::max_viewport_size, side));
    }
  }
  return api::Drawable(options.width, options.height, texel::Format::rgba8, texel::Format::depth24_stencil8, 0);
}

}  // namespace

struct Context::State {
  api::Context gl;
  std::optional<api::Drawable> drawable;
};

Context::Context() : Context(Options{}) {}

Context::Context(const Options& options) : Context(options, Checks::as_variable) {}

Context::Context(const Options& options, Checks checks)
    : state_(new State{{resolve_options(options, checks), nullptr}, drawable_for(options)}) {
  make_current();
}

Context::~Context() {
  if (api::current_context() == &state_->gl) release_current();
}

void Context::make_current() {
  const api::Drawable* drawable = state_->drawable ? &*state_->drawable : nullptr;
  api::make_current(&state_->gl, drawable, drawable);
}

void Context::release_current() { api::make_current(nullptr, nullptr, nullptr); }

Procedure get_proc_address(const char* name) { return api::get_proc_address(name); }

}  // namespace refgl
