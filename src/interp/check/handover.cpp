#include "interp/check/handover.hpp"

#include <utility>

namespace refgl::interp {
namespace {

/// The undefined outputs of further vertices are not followed.
constexpr std::size_t most_vertex_ports = std::size_t{1} << 20;

}  // namespace

void Handover::begin_draw(PerStage<StageUse> stages) {
  stages_ = std::move(stages);
  for (const Stage stage : all_stages) {
    const layout::StageLinkage* linkage = stages_[stage].linkage;
    of_all_[stage].assign(linkage != nullptr ? linkage->outputs.size() : 0, Taint::unset);
  }
  vertices_.clear();
  patch_.clear();
}

void Handover::begin_primitive(std::span<const std::uint32_t> vertices, std::uint32_t provoking,
                               std::uint32_t instance) {
  primitive_.assign(vertices.begin(), vertices.end());
  provoking_ = provoking;
  instance_ = instance;
}

bool Handover::fixed_function_reads(Stage stage, std::size_t port) const {
  const std::vector<bool>& read = stages_[stage].fixed_function_reads;
  return port < read.size() && read[port];
}

void Handover::give(const Invocation& invocation, std::size_t port, Taint taint, std::uint32_t vertex) {
  if (port >= of_all_[invocation.stage].size()) return;
  Taint& all = of_all_[invocation.stage][port];
  if (all != Taint::none) all = taint;
  if (invocation.stage == Stage::tess_control) patch_[{vertex, port}] = taint;
  if (invocation.stage == Stage::vertex && taint != Taint::none && vertices_.size() < most_vertex_ports) {
    vertices_[{invocation.instance, invocation.id[0], port}] = taint;
  }
}

Taint Handover::of_vertex(std::uint32_t vertex, std::size_t port) const {
  const auto found = vertices_.find({instance_, vertex, port});
  return found != vertices_.end() ? found->second : Taint::none;
}

Taint Handover::take(Stage stage, std::size_t port, std::uint32_t vertex) const {
  const StageUse& consumer = stages_[stage];
  if (consumer.routing == nullptr || port >= consumer.routing->size()) return Taint::none;
  const layout::Port& input = consumer.linkage->inputs[port];
  // The pipeline gives a built-in that is never written its default.
  const Taint unwritten = input.builtin == BuiltinVariable::none ? Taint::unset : Taint::none;
  if ((*consumer.routing)[port] == layout::nowhere) return unwritten;
  const auto source = static_cast<std::size_t>((*consumer.routing)[port]);
  Stage producer = Stage::vertex;
  for (const Stage earlier : all_stages) {
    if (earlier < stage && stages_[earlier].linkage != nullptr) producer = earlier;
  }
  const Taint all = of_all_[producer][source];
  if (all == Taint::unset) return unwritten;
  if (producer == Stage::tess_control) {
    const auto found = patch_.find({vertex, source});
    return found != patch_.end() ? found->second : Taint::none;
  }
  if (producer != Stage::vertex || vertices_.empty()) return all;
  if (stage != Stage::fragment) return vertex < primitive_.size() ? of_vertex(primitive_[vertex], source) : Taint::none;
  if (input.interpolation == Interpolation::flat) return of_vertex(provoking_, source);
  for (const std::uint32_t corner : primitive_) {
    if (const Taint taint = of_vertex(corner, source); taint != Taint::none) return taint;
  }
  return Taint::none;
}

}  // namespace refgl::interp
