// Rendering contexts and fences (EGL 1.5 §3.7, §3.8 and §3.12).
#include "api/egl/display.hpp"
#include "api/share_group.hpp"

namespace refgl::api::egl {
namespace {

struct ContextRequest {
  EGLint major = 1, minor = 0;
  EGLint profile_mask = EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT;
  ContextOptions options;
};

ContextRequest read_request(const EGLint* list, bool es) {
  ContextRequest request;
  ContextOptions& options = request.options;
  for (; list && list[0] != EGL_NONE; list += 2) {
    const EGLint value = list[1];
    switch (list[0]) {
      case EGL_CONTEXT_MAJOR_VERSION: request.major = value; break;
      case EGL_CONTEXT_MINOR_VERSION: request.minor = value; break;
      case EGL_CONTEXT_OPENGL_PROFILE_MASK:
        require(!es, EGL_BAD_ATTRIBUTE);
        request.profile_mask = value;
        break;
      case EGL_CONTEXT_FLAGS_KHR:
        require((value & ~7) == 0, EGL_BAD_ATTRIBUTE);
        options.debug |= (value & EGL_CONTEXT_OPENGL_DEBUG_BIT_KHR) != 0;
        options.forward_compatible |= (value & EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR) != 0;
        options.robust_access |= (value & EGL_CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR) != 0;
        break;
      case EGL_CONTEXT_OPENGL_DEBUG: options.debug = value != 0; break;
      case EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE: options.forward_compatible = value != 0; break;
      case EGL_CONTEXT_OPENGL_ROBUST_ACCESS:
      case EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT: options.robust_access = value != 0; break;
      case EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY:
      case EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT:
        require(value == EGL_NO_RESET_NOTIFICATION || value == EGL_LOSE_CONTEXT_ON_RESET, EGL_BAD_ATTRIBUTE);
        options.lose_on_reset = value == EGL_LOSE_CONTEXT_ON_RESET;
        break;
      case EGL_CONTEXT_OPENGL_NO_ERROR_KHR: options.no_error = value != 0; break;
      case EGL_CONTEXT_RELEASE_BEHAVIOR_KHR:
        require(value == EGL_CONTEXT_RELEASE_BEHAVIOR_NONE_KHR || value == EGL_CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR,
                EGL_BAD_ATTRIBUTE);
        options.flush_on_release = value == EGL_CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR;
        break;
      default: throw Error{EGL_BAD_ATTRIBUTE};
    }
  }
  require(!options.no_error || (!options.debug && !options.robust_access), EGL_BAD_MATCH);
  require(!es || !options.forward_compatible, EGL_BAD_ATTRIBUTE);
  return request;
}

/// The newest profile that is backwards compatible with the request (§3.7.1.1).
Profile grant(const ContextRequest& request, bool es, const Settings& settings) {
  constexpr EGLint last_desktop_minor[] = {5, 1, 3, 6}, last_es_minor[] = {-1, 0, 2, -1};
  require(request.major >= 1 && request.major <= 4 && request.minor >= 0, EGL_BAD_MATCH);
  require(request.minor <= (es ? last_es_minor : last_desktop_minor)[request.major - 1], EGL_BAD_MATCH);
  const int version = request.major * 10 + request.minor;
  require(version >= 30 || !request.options.forward_compatible, EGL_BAD_MATCH);
  Api api = es ? Api::es : request.options.forward_compatible ? Api::core : Api::compatibility;
  if (!es && version >= 32) {
    const bool core = request.profile_mask == EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT;
    require(core || request.profile_mask == EGL_CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT, EGL_BAD_MATCH);
    api = core ? Api::core : Api::compatibility;
  }
  std::optional<Profile> offer = settings.offer(api);
  if (!offer && !es && version == 31) offer = settings.offer(Api::core);
  require(offer && offer->version >= version, EGL_BAD_MATCH);
  return *offer;
}

RenderingContext& find_context(EGLDisplay display, EGLContext handle) {
  return initialized_display(display).find<RenderingContext>(handle, EGL_BAD_CONTEXT);
}

void mark_current(const Thread& thread, bool current) {
  for (Resource* resource : std::initializer_list<Resource*>{thread.context, thread.draw, thread.read}) {
    if (resource) resource->current = current;
  }
}

void bind_to_thread(Display* display, RenderingContext* context, Surface* draw, Surface* read) {
  Thread& thread = this_thread();
  api::make_current(context ? context->gl.get() : nullptr, draw ? &draw->drawable : nullptr,
                    read ? &read->drawable : nullptr);
  mark_current(thread, false);
  Display* previous = std::exchange(thread.display, display);
  thread.context = context;
  thread.draw = draw;
  thread.read = read;
  mark_current(thread, true);
  if (context) context->has_surface = draw != nullptr;
  if (previous) previous->collect();
}

Surface& surface_to_bind(Display& display, EGLSurface handle, const RenderingContext& context) {
  auto& surface = display.find<Surface>(handle, EGL_BAD_SURFACE);
  require(!surface.current || &surface == this_thread().draw || &surface == this_thread().read, EGL_BAD_ACCESS);
  require(!context.config || context.config == &surface.config, EGL_BAD_MATCH);
  return surface;
}

Fence& find_fence(EGLDisplay display, EGLSync handle) {
  return initialized_display(display).find<Fence>(handle, EGL_BAD_PARAMETER);
}

}  // namespace

EGLBoolean bind_api(EGLenum api) {
  require(api == EGL_OPENGL_API || api == EGL_OPENGL_ES_API, EGL_BAD_PARAMETER);
  this_thread().api = api;
  return EGL_TRUE;
}

EGLenum query_api() { return this_thread().api; }

EGLContext create_context(EGLDisplay handle, EGLConfig config, EGLContext share_handle, const EGLint* list) {
  Display& display = initialized_display(handle);
  const Settings& settings = *display.settings;
  auto context = std::make_unique<RenderingContext>();
  if (config != EGL_NO_CONFIG_KHR) context->config = &find_config(config);
  const bool es = this_thread().api == EGL_OPENGL_ES_API;
  ContextRequest request = read_request(list, es);
  ContextOptions& options = request.options;
  options.profile = grant(request, es, settings);
  options.isa = settings.isa;
  options.threads = settings.threads;
  options.print_errors = settings.print_errors;
  options.check = settings.check;
  Context* sharing = share_handle == EGL_NO_CONTEXT ? nullptr : find_context(handle, share_handle).gl.get();
  require(!sharing || sharing->is_es() == es, EGL_BAD_CONTEXT);
  require(!sharing || sharing->options().lose_on_reset == options.lose_on_reset, EGL_BAD_MATCH);
  require(!sharing || sharing->options().no_error == options.no_error, EGL_BAD_MATCH);
  context->gl = std::make_shared<Context>(options, sharing);
  return display.add(std::move(context));
}

EGLBoolean destroy_context(EGLDisplay display, EGLContext handle) {
  find_context(display, handle).destroyed = true;
  find_display(display).collect();
  return EGL_TRUE;
}

EGLBoolean make_current(EGLDisplay handle, EGLSurface draw, EGLSurface read, EGLContext context_handle) {
  Display& display = find_display(handle);
  if (context_handle == EGL_NO_CONTEXT) {
    require(draw == EGL_NO_SURFACE && read == EGL_NO_SURFACE, EGL_BAD_MATCH);
    bind_to_thread(nullptr, nullptr, nullptr, nullptr);
    return EGL_TRUE;
  }
  RenderingContext& context = find_context(handle, context_handle);
  require(!context.current || &context == this_thread().context, EGL_BAD_ACCESS);
  require((draw == EGL_NO_SURFACE) == (read == EGL_NO_SURFACE), EGL_BAD_MATCH);
  bind_to_thread(&display, &context, draw ? &surface_to_bind(display, draw, context) : nullptr,
                 read ? &surface_to_bind(display, read, context) : nullptr);
  return EGL_TRUE;
}

EGLContext get_current_context() { return static_cast<Resource*>(this_thread().context); }
EGLDisplay get_current_display() { return this_thread().display; }

EGLSurface get_current_surface(EGLint which) {
  require(which == EGL_DRAW || which == EGL_READ, EGL_BAD_PARAMETER);
  return static_cast<Resource*>(which == EGL_DRAW ? this_thread().draw : this_thread().read);
}

EGLBoolean query_context(EGLDisplay display, EGLContext handle, EGLint name, EGLint* value) {
  const RenderingContext& context = find_context(display, handle);
  require(value != nullptr, EGL_BAD_PARAMETER);
  switch (name) {
    case EGL_CONFIG_ID: *value = context.config ? context.config->id : 0; break;
    case EGL_CONTEXT_CLIENT_TYPE: *value = context.gl->is_es() ? EGL_OPENGL_ES_API : EGL_OPENGL_API; break;
    case EGL_CONTEXT_CLIENT_VERSION: *value = context.gl->profile().version / 10; break;
    case EGL_RENDER_BUFFER: *value = context.current && context.has_surface ? EGL_BACK_BUFFER : EGL_NONE; break;
    default: throw Error{EGL_BAD_ATTRIBUTE};
  }
  return EGL_TRUE;
}

EGLBoolean release_thread() {
  if (this_thread().context) bind_to_thread(nullptr, nullptr, nullptr, nullptr);
  this_thread() = {};
  return EGL_TRUE;
}

EGLBoolean wait_client() {
  if (this_thread().context) finish_context(*this_thread().context->gl);
  return EGL_TRUE;
}

EGLBoolean wait_native(EGLint engine) {
  require(engine == EGL_CORE_NATIVE_ENGINE || !this_thread().context, EGL_BAD_PARAMETER);
  return EGL_TRUE;
}

EGLSync create_sync(EGLDisplay handle, EGLenum type, const EGLAttrib* list) {
  Display& display = initialized_display(handle);
  require(type == EGL_SYNC_FENCE, EGL_BAD_PARAMETER);
  require(!list || *list == EGL_NONE, EGL_BAD_ATTRIBUTE);
  require(this_thread().display == &display, EGL_BAD_MATCH);
  wait_client();
  return display.add(std::make_unique<Fence>());
}

EGLBoolean destroy_sync(EGLDisplay display, EGLSync handle) {
  find_fence(display, handle).destroyed = true;
  find_display(display).collect();
  return EGL_TRUE;
}

EGLint client_wait_sync(EGLDisplay display, EGLSync handle, EGLint /*flags*/, EGLTime /*timeout*/) {
  find_fence(display, handle);
  return EGL_CONDITION_SATISFIED;
}

EGLBoolean wait_sync(EGLDisplay display, EGLSync handle, EGLint flags) {
  find_fence(display, handle);
  require(this_thread().context != nullptr, EGL_BAD_MATCH);
  require(flags == 0, EGL_BAD_PARAMETER);
  return EGL_TRUE;
}

EGLBoolean get_sync_attrib(EGLDisplay display, EGLSync handle, EGLint name, EGLAttrib* value) {
  find_fence(display, handle);
  require(value != nullptr, EGL_BAD_PARAMETER);
  switch (name) {
    case EGL_SYNC_TYPE: *value = EGL_SYNC_FENCE; break;
    case EGL_SYNC_STATUS: *value = EGL_SIGNALED; break;
    case EGL_SYNC_CONDITION: *value = EGL_SYNC_PRIOR_COMMANDS_COMPLETE; break;
    default: throw Error{EGL_BAD_ATTRIBUTE};
  }
  return EGL_TRUE;
}

}  // namespace refgl::api::egl
