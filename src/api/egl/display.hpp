// EGL's displays, and the configs, surfaces, contexts and fences that belong to one (EGL 1.5 §2 and §3).
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "api/drawable.hpp"
#include "api/egl/functions.hpp"
#include "api/settings.hpp"

namespace refgl::api::egl {

/// Thrown to end a function with an error. Each runs under one lock, which entry_points.cpp takes.
struct Error {
  EGLint code;
};

inline void require(bool condition, EGLint error) {
  if (!condition) throw Error{error};
}

#define REFGL_DECLARE(Result, name, definition, parameters, arguments) Result definition parameters;
REFGL_EGL_FUNCTIONS(REFGL_DECLARE)
#undef REFGL_DECLARE

/// Null unless the name is of an EGL function.
__eglMustCastToProperFunctionPointerType find_function(std::string_view name);

struct Config {
  EGLint id;
  texel::Format color, depth_stencil;
  int samples;  ///< 0 if it is not multisampled.
};

/// A thread that has it current keeps it alive after it is destroyed (§3.7.2).
struct Resource {
  virtual ~Resource() = default;

  bool destroyed = false, current = false;
};

struct Surface : Resource {
  Surface(const Config& config, Drawable drawable) : config(config), drawable(std::move(drawable)) {}

  const Config& config;
  Drawable drawable;
  EGLint width = 0, height = 0, colorspace = EGL_GL_COLORSPACE_LINEAR, largest = EGL_FALSE, mipmap_level = 0;
};

struct RenderingContext : Resource {
  const Config* config = nullptr;
  std::shared_ptr<Context> gl;
  bool has_surface = false;
};

/// It is signaled from the start, since making it finishes the context's work.
struct Fence : Resource {};

struct Display {
  template <typename T>
  T& find(void* handle, EGLint error) {
    for (const auto& resource : resources) {
      T* typed = resource.get() == handle && !resource->destroyed ? dynamic_cast<T*>(resource.get()) : nullptr;
      if (typed) return *typed;
    }
    throw Error{error};
  }

  /// Gives the handle.
  Resource* add(std::unique_ptr<Resource> resource) { return resources.emplace_back(std::move(resource)).get(); }

  /// Frees what is destroyed and no longer current.
  void collect();

  std::optional<Settings> settings;  ///< Set while the display is initialized.
  std::vector<std::unique_ptr<Resource>> resources;
};

/// §3.7.3. It is trivially destructible because programs call EGL from exit handlers.
struct Thread {
  EGLint error = EGL_SUCCESS, previous_error = EGL_SUCCESS;
  EGLenum api = EGL_OPENGL_ES_API;
  Display* display = nullptr;
  RenderingContext* context = nullptr;
  Surface *draw = nullptr, *read = nullptr;
};
Thread& this_thread();

Display& find_display(EGLDisplay handle);
Display& initialized_display(EGLDisplay handle);
const Config& find_config(EGLConfig handle);

}  // namespace refgl::api::egl
