// The export of libEGL_refgl.so: refgl as a vendor library of GLVND, whose interface is in glvnd/libeglabi.h.
#include "api/egl/functions.hpp"

#include <glvnd/libeglabi.h>

#include <string_view>

#include "refgl/context.hpp"

namespace {

const __EGLapiExports* glvnd = nullptr;

/// GLVND leaves it to vendors to route an extension's function to the vendor that owns its first argument.
struct Routed {
  std::string_view name;
  int index = -1;

  template <typename Function>
  Function at(__EGLvendorInfo* vendor, EGLint error_if_absent) const {
    glvnd->threadInit();
    const auto function = vendor ? reinterpret_cast<Function>(glvnd->fetchDispatchEntry(vendor, index)) : nullptr;
    if (function) {
      glvnd->setLastVendor(vendor);
    } else {
      glvnd->setEGLError(error_if_absent);
    }
    return function;
  }
};

Routed device_attrib{"eglQueryDeviceAttribEXT"}, device_string{"eglQueryDeviceStringEXT"};

EGLBoolean route_device_attrib(EGLDeviceEXT device, EGLint name, EGLAttrib* value) {
  const auto function =
      device_attrib.at<PFNEGLQUERYDEVICEATTRIBEXTPROC>(glvnd->getVendorFromDevice(device), EGL_BAD_DEVICE_EXT);
  return function ? function(device, name, value) : EGL_FALSE;
}

const char* route_device_string(EGLDeviceEXT device, EGLint name) {
  const auto function =
      device_string.at<PFNEGLQUERYDEVICESTRINGEXTPROC>(glvnd->getVendorFromDevice(device), EGL_BAD_DEVICE_EXT);
  return function ? function(device, name) : nullptr;
}

void* dispatch_address(const char* name) {
  if (name == device_attrib.name) return reinterpret_cast<void*>(route_device_attrib);
  return name == device_string.name ? reinterpret_cast<void*>(route_device_string) : nullptr;
}

void set_dispatch_index(const char* name, int index) {
  for (Routed* routed : {&device_attrib, &device_string}) {
    if (routed->name == name) routed->index = index;
  }
}

void* vendor_address(const char* name) { return reinterpret_cast<void*>(refgl::get_proc_address(name)); }

EGLDisplay vendor_display(EGLenum platform, void* native, const EGLAttrib* attributes) {
  if (platform == EGL_NONE) return reinterpret_cast<PFNEGLGETDISPLAYPROC>(vendor_address("eglGetDisplay"))(native);
  return reinterpret_cast<PFNEGLGETPLATFORMDISPLAYPROC>(vendor_address("eglGetPlatformDisplay"))(platform, native,
                                                                                                 attributes);
}

}  // namespace

extern "C" REFGL_PUBLIC EGLBoolean __egl_Main(uint32_t version, const __EGLapiExports* exports,
                                              __EGLvendorInfo* /*vendor*/, __EGLapiImports* imports) {
  if (EGL_VENDOR_ABI_GET_MAJOR_VERSION(version) != EGL_VENDOR_ABI_MAJOR_VERSION) return EGL_FALSE;
  glvnd = exports;
  imports->getPlatformDisplay = vendor_display;
  imports->getSupportsAPI = [](EGLenum api) -> EGLBoolean { return api == EGL_OPENGL_API || api == EGL_OPENGL_ES_API; };
  imports->getVendorString = [](int name) {
    return name == __EGL_VENDOR_STRING_PLATFORM_EXTENSIONS ? "EGL_EXT_platform_device EGL_MESA_platform_surfaceless"
                                                           : nullptr;
  };
  imports->getProcAddress = vendor_address;
  imports->getDispatchAddress = dispatch_address;
  imports->setDispatchIndex = set_dispatch_index;
  return EGL_TRUE;
}
