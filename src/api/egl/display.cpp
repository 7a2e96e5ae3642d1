// Displays and the one device (EGL 1.5 §3.2 and §3.3, EGL_EXT_device_base).
#include "api/egl/display.hpp"

#include <array>
#include <cstdio>
#include <stdexcept>

namespace refgl::api::egl {
namespace {

enum Platform { default_platform, surfaceless_platform, device_platform, platform_count };

/// Never destroyed, because programs call EGL from exit handlers.
std::array<Display, platform_count>& displays() {
  static auto* const all = new std::array<Display, platform_count>;
  return *all;
}

EGLDeviceEXT the_device() {
  static char device;
  return &device;
}

EGLDisplay platform_display(EGLenum platform, void* native, bool has_attributes) {
  const bool is_device = platform == EGL_PLATFORM_DEVICE_EXT;
  require(is_device || platform == EGL_PLATFORM_SURFACELESS_MESA, EGL_BAD_PARAMETER);
  require(native == (is_device ? the_device() : nullptr), EGL_BAD_PARAMETER);
  require(!has_attributes, EGL_BAD_ATTRIBUTE);
  return &displays()[is_device ? device_platform : surfaceless_platform];
}

}  // namespace

void Display::collect() {
  std::erase_if(resources, [](const auto& resource) { return resource->destroyed && !resource->current; });
}

Display& find_display(EGLDisplay handle) {
  for (Display& display : displays()) {
    if (&display == handle) return display;
  }
  throw Error{EGL_BAD_DISPLAY};
}

Display& initialized_display(EGLDisplay handle) {
  Display& display = find_display(handle);
  require(display.settings.has_value(), EGL_NOT_INITIALIZED);
  return display;
}

EGLDisplay get_display(EGLNativeDisplayType native) {
  return native == EGL_DEFAULT_DISPLAY ? &displays()[default_platform] : EGL_NO_DISPLAY;
}

EGLDisplay get_platform_display(EGLenum platform, void* native, const EGLAttrib* attributes) {
  return platform_display(platform, native, attributes && *attributes != EGL_NONE);
}

EGLDisplay get_platform_display_ext(EGLenum platform, void* native, const EGLint* attributes) {
  return platform_display(platform, native, attributes && *attributes != EGL_NONE);
}

EGLBoolean initialize(EGLDisplay handle, EGLint* major, EGLint* minor) {
  Display& display = find_display(handle);
  try {
    if (!display.settings) display.settings = settings_from_environment();
  } catch (const std::runtime_error& error) {
    std::fprintf(stderr, "refgl: %s\n", error.what());
    throw Error{EGL_NOT_INITIALIZED};
  }
  if (major) *major = 1;
  if (minor) *minor = 5;
  return EGL_TRUE;
}

EGLBoolean terminate(EGLDisplay handle) {
  Display& display = find_display(handle);
  for (const auto& resource : display.resources) resource->destroyed = true;
  display.collect();
  display.settings.reset();
  return EGL_TRUE;
}

const char* query_string(EGLDisplay handle, EGLint name) {
  if (handle == EGL_NO_DISPLAY && name == EGL_EXTENSIONS) {
    return "EGL_EXT_client_extensions EGL_EXT_device_base EGL_EXT_device_enumeration EGL_EXT_device_query "
           "EGL_EXT_platform_base EGL_EXT_platform_device EGL_KHR_client_get_all_proc_addresses "
           "EGL_MESA_platform_surfaceless";
  }
  if (handle != EGL_NO_DISPLAY || name != EGL_VERSION) initialized_display(handle);
  switch (name) {
    case EGL_CLIENT_APIS: return "OpenGL OpenGL_ES";
    case EGL_VENDOR: return "refgl";
    case EGL_VERSION: return "1.5 refgl " REFGL_VERSION;
    case EGL_EXTENSIONS:
      return "EGL_EXT_create_context_robustness EGL_KHR_context_flush_control EGL_KHR_create_context "
             "EGL_KHR_create_context_no_error EGL_KHR_get_all_proc_addresses "
             "EGL_KHR_gl_colorspace EGL_KHR_no_config_context EGL_KHR_surfaceless_context EGL_MESA_configless_context";
    default: throw Error{EGL_BAD_PARAMETER};
  }
}

EGLBoolean query_devices(EGLint capacity, EGLDeviceEXT* devices, EGLint* count) {
  require(count && (!devices || capacity > 0), EGL_BAD_PARAMETER);
  if (devices) devices[0] = the_device();
  *count = 1;
  return EGL_TRUE;
}

EGLBoolean query_device_attrib(EGLDeviceEXT device, EGLint /*attribute*/, EGLAttrib* /*value*/) {
  require(device == the_device(), EGL_BAD_DEVICE_EXT);
  throw Error{EGL_BAD_ATTRIBUTE};
}

const char* query_device_string(EGLDeviceEXT device, EGLint name) {
  require(device == the_device(), EGL_BAD_DEVICE_EXT);
  switch (name) {
    case EGL_EXTENSIONS: return "EGL_EXT_device_query_name EGL_MESA_device_software";
    case EGL_VENDOR:
    case EGL_RENDERER_EXT: return "refgl";
    default: throw Error{EGL_BAD_PARAMETER};
  }
}

EGLBoolean query_display_attrib(EGLDisplay handle, EGLint attribute, EGLAttrib* value) {
  initialized_display(handle);
  require(attribute == EGL_DEVICE_EXT, EGL_BAD_ATTRIBUTE);
  require(value != nullptr, EGL_BAD_PARAMETER);
  *value = reinterpret_cast<EGLAttrib>(the_device());
  return EGL_TRUE;
}

}  // namespace refgl::api::egl
