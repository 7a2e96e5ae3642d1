// The functions of EGL 1.5 and of the EGL extensions that refgl offers, as a list for macros to expand.
#pragma once

#define EGL_EGL_PROTOTYPES 0
#include <EGL/egl.h>
#include <EGL/eglext.h>

// X(result, name, the name of its definition, parameters, arguments)
// clang-format off
#define REFGL_EGL_FUNCTIONS(X) \
  X(EGLBoolean, eglBindAPI, bind_api, (EGLenum a), (a)) \
  X(EGLBoolean, eglBindTexImage, bind_tex_image, (EGLDisplay a, EGLSurface b, EGLint c), (a, b, c)) \
  X(EGLBoolean, eglChooseConfig, choose_config, (EGLDisplay a, const EGLint* b, EGLConfig* c, EGLint d, EGLint* e), (a, b, c, d, e)) \
  X(EGLint, eglClientWaitSync, client_wait_sync, (EGLDisplay a, EGLSync b, EGLint c, EGLTime d), (a, b, c, d)) \
  X(EGLBoolean, eglCopyBuffers, copy_buffers, (EGLDisplay a, EGLSurface b, EGLNativePixmapType c), (a, b, c)) \
  X(EGLContext, eglCreateContext, create_context, (EGLDisplay a, EGLConfig b, EGLContext c, const EGLint* d), (a, b, c, d)) \
  X(EGLImage, eglCreateImage, create_image, (EGLDisplay a, EGLContext b, EGLenum c, EGLClientBuffer d, const EGLAttrib* e), (a, b, c, d, e)) \
  X(EGLSurface, eglCreatePbufferFromClientBuffer, create_pbuffer_from_client_buffer, (EGLDisplay a, EGLenum b, EGLClientBuffer c, EGLConfig d, const EGLint* e), (a, b, c, d, e)) \
  X(EGLSurface, eglCreatePbufferSurface, create_pbuffer_surface, (EGLDisplay a, EGLConfig b, const EGLint* c), (a, b, c)) \
  X(EGLSurface, eglCreatePixmapSurface, create_pixmap_surface, (EGLDisplay a, EGLConfig b, EGLNativePixmapType c, const EGLint* d), (a, b, c, d)) \
  X(EGLSurface, eglCreatePlatformPixmapSurface, create_platform_pixmap_surface, (EGLDisplay a, EGLConfig b, void* c, const EGLAttrib* d), (a, b, c, d)) \
  X(EGLSurface, eglCreatePlatformPixmapSurfaceEXT, create_platform_pixmap_surface_ext, (EGLDisplay a, EGLConfig b, void* c, const EGLint* d), (a, b, c, d)) \
  X(EGLSurface, eglCreatePlatformWindowSurface, create_platform_window_surface, (EGLDisplay a, EGLConfig b, void* c, const EGLAttrib* d), (a, b, c, d)) \
  X(EGLSurface, eglCreatePlatformWindowSurfaceEXT, create_platform_window_surface_ext, (EGLDisplay a, EGLConfig b, void* c, const EGLint* d), (a, b, c, d)) \
  X(EGLSync, eglCreateSync, create_sync, (EGLDisplay a, EGLenum b, const EGLAttrib* c), (a, b, c)) \
  X(EGLSurface, eglCreateWindowSurface, create_window_surface, (EGLDisplay a, EGLConfig b, EGLNativeWindowType c, const EGLint* d), (a, b, c, d)) \
  X(EGLBoolean, eglDestroyContext, destroy_context, (EGLDisplay a, EGLContext b), (a, b)) \
  X(EGLBoolean, eglDestroyImage, destroy_image, (EGLDisplay a, EGLImage b), (a, b)) \
  X(EGLBoolean, eglDestroySurface, destroy_surface, (EGLDisplay a, EGLSurface b), (a, b)) \
  X(EGLBoolean, eglDestroySync, destroy_sync, (EGLDisplay a, EGLSync b), (a, b)) \
  X(EGLBoolean, eglGetConfigAttrib, get_config_attrib, (EGLDisplay a, EGLConfig b, EGLint c, EGLint* d), (a, b, c, d)) \
  X(EGLBoolean, eglGetConfigs, get_configs, (EGLDisplay a, EGLConfig* b, EGLint c, EGLint* d), (a, b, c, d)) \
  X(EGLContext, eglGetCurrentContext, get_current_context, (), ()) \
  X(EGLDisplay, eglGetCurrentDisplay, get_current_display, (), ()) \
  X(EGLSurface, eglGetCurrentSurface, get_current_surface, (EGLint a), (a)) \
  X(EGLDisplay, eglGetDisplay, get_display, (EGLNativeDisplayType a), (a)) \
  X(EGLint, eglGetError, get_error, (), ()) \
  X(EGLDisplay, eglGetPlatformDisplay, get_platform_display, (EGLenum a, void* b, const EGLAttrib* c), (a, b, c)) \
  X(EGLDisplay, eglGetPlatformDisplayEXT, get_platform_display_ext, (EGLenum a, void* b, const EGLint* c), (a, b, c)) \
  X(__eglMustCastToProperFunctionPointerType, eglGetProcAddress, find_procedure, (const char* a), (a)) \
  X(EGLBoolean, eglGetSyncAttrib, get_sync_attrib, (EGLDisplay a, EGLSync b, EGLint c, EGLAttrib* d), (a, b, c, d)) \
  X(EGLBoolean, eglInitialize, initialize, (EGLDisplay a, EGLint* b, EGLint* c), (a, b, c)) \
  X(EGLBoolean, eglMakeCurrent, make_current, (EGLDisplay a, EGLSurface b, EGLSurface c, EGLContext d), (a, b, c, d)) \
  X(EGLenum, eglQueryAPI, query_api, (), ()) \
  X(EGLBoolean, eglQueryContext, query_context, (EGLDisplay a, EGLContext b, EGLint c, EGLint* d), (a, b, c, d)) \
  X(EGLBoolean, eglQueryDeviceAttribEXT, query_device_attrib, (EGLDeviceEXT a, EGLint b, EGLAttrib* c), (a, b, c)) \
  X(const char*, eglQueryDeviceStringEXT, query_device_string, (EGLDeviceEXT a, EGLint b), (a, b)) \
  X(EGLBoolean, eglQueryDevicesEXT, query_devices, (EGLint a, EGLDeviceEXT* b, EGLint* c), (a, b, c)) \
  X(EGLBoolean, eglQueryDisplayAttribEXT, query_display_attrib, (EGLDisplay a, EGLint b, EGLAttrib* c), (a, b, c)) \
  X(const char*, eglQueryString, query_string, (EGLDisplay a, EGLint b), (a, b)) \
  X(EGLBoolean, eglQuerySurface, query_surface, (EGLDisplay a, EGLSurface b, EGLint c, EGLint* d), (a, b, c, d)) \
  X(EGLBoolean, eglReleaseTexImage, release_tex_image, (EGLDisplay a, EGLSurface b, EGLint c), (a, b, c)) \
  X(EGLBoolean, eglReleaseThread, release_thread, (), ()) \
  X(EGLBoolean, eglSurfaceAttrib, surface_attrib, (EGLDisplay a, EGLSurface b, EGLint c, EGLint d), (a, b, c, d)) \
  X(EGLBoolean, eglSwapBuffers, swap_buffers, (EGLDisplay a, EGLSurface b), (a, b)) \
  X(EGLBoolean, eglSwapInterval, swap_interval, (EGLDisplay a, EGLint b), (a, b)) \
  X(EGLBoolean, eglTerminate, terminate, (EGLDisplay a), (a)) \
  X(EGLBoolean, eglWaitClient, wait_client, (), ()) \
  X(EGLBoolean, eglWaitGL, wait_client, (), ()) \
  X(EGLBoolean, eglWaitNative, wait_native, (EGLint a), (a)) \
  X(EGLBoolean, eglWaitSync, wait_sync, (EGLDisplay a, EGLSync b, EGLint c), (a, b, c))
// clang-format on
