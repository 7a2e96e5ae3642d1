// Errors, resets, and the completion of commands (OpenGL 4.6 §2.3 and §7.13.2).
#include "api/dispatcher.hpp"

namespace refgl::api {

Result<GLenum> get_error(Context& gl) { return gl.dispatcher().take_error(); }

}  // namespace refgl::api
