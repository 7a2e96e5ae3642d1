#include "api/context.hpp"

#include <stdexcept>

#include "api/check/checker.hpp"
#include "api/dispatcher.hpp"
#include "api/share_group.hpp"
#include "raster/renderer.hpp"

namespace refgl::api {

struct Context::Core {
  ContextOptions options;
  std::shared_ptr<ShareGroup> group;
  NameTable feedbacks, framebuffers, pipelines, queries, vertex_arrays;
  std::unique_ptr<raster::Renderer> renderer;
};

Context::Context(const ContextOptions& options, Context* sharing)
    : profile_(options.profile),
      core_(new Core{options, sharing ? sharing->core_->group : std::make_shared<ShareGroup>(options.threads)}),
      dispatcher_(std::make_unique<Dispatcher>(*this)) {
  core_->options.check = join_checker(*this, sharing);
}

Context::~Context() {
  const std::shared_ptr<ShareGroup> group = core_->group;
  const std::lock_guard lock(group->mutex);
  finish();
  if (group->last_user == this) group->last_user = nullptr;
  // Letting go of a shared object may change the group's tables, so it happens under the lock.
  draw_cache_ = {};
  feedbacks_ = {};
  programs_ = {};
  textures_ = {};
  core_.reset();
}

bool Context::has_enum(GLenum value) const {
  const EnumRecord* record = find_enum(value);
  return record && record->availability.in(profile_);
}

std::string_view Context::command() const { return all_commands()[dispatcher_->running().canonical].name; }

NameTable& Context::names(GLenum identifier) {
  switch (identifier) {
    case GL_BUFFER: return core_->group->buffers;
    case GL_PROGRAM:
    case GL_SHADER: return core_->group->programs;
    case GL_RENDERBUFFER: return core_->group->renderbuffers;
    case GL_SAMPLER: return core_->group->samplers;
    case GL_SYNC_FENCE: return core_->group->syncs;
    case GL_TEXTURE: return core_->group->textures;
    case GL_FRAMEBUFFER: return core_->framebuffers;
    case GL_PROGRAM_PIPELINE: return core_->pipelines;
    case GL_QUERY: return core_->queries;
    case GL_TRANSFORM_FEEDBACK: return core_->feedbacks;
    case GL_VERTEX_ARRAY: return core_->vertex_arrays;
    default: throw std::logic_error(enum_name(identifier) + " is not a kind of object");
  }
}

void Context::finish() {
  if (!core_->renderer) return;
  core_->renderer->finish();
  if (core_->renderer->lost()) dispatcher_->lose_context();
}

raster::Renderer& Context::renderer() {
  if (!core_->renderer) core_->renderer = std::make_unique<raster::Renderer>(isa(), threads());
  return *core_->renderer;
}

void Context::invalidate_draw_state() { ++core_->group->generation; }
void Context::record_error(const Violation& violation) { dispatcher_->record_error(violation); }
Isa Context::isa() const { return core_->options.isa; }
ThreadPool& Context::threads() { return core_->group->threads; }
const ContextOptions& Context::options() const { return core_->options; }
ShareGroup& Context::share_group() { return *core_->group; }

}  // namespace refgl::api
