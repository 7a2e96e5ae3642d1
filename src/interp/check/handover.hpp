// Follows undefined values from one stage's outputs to the next one's inputs, since passing one on is no fault.
#pragma once

#include <map>
#include <optional>

#include "interp/check/findings.hpp"
#include "layout/linkage.hpp"

namespace refgl::interp {

struct Resources;

class Handover {
 public:
  struct StageUse {
    const layout::StageLinkage* linkage = nullptr;  ///< Null if the stage is absent.
    const layout::Routing* routing = nullptr;
    const Resources* bound = nullptr;  ///< As the application bound them: a feedback loop makes shaders read copies.
    std::vector<bool> fixed_function_reads;  ///< By output port: it places a primitive, or reaches a buffer or a pixel.
  };

  void begin_draw(PerStage<StageUse> stages);

  /// The indices of the vertices of the next primitive or patch that is assembled.
  void begin_primitive(std::span<const std::uint32_t> vertices, std::uint32_t provoking, std::uint32_t instance);

  const Resources* bound_resources(Stage stage) const { return stages_[stage].bound; }
  bool fixed_function_reads(Stage stage, std::size_t port) const;

  /// What an invocation leaves in an output. `vertex` is one of a patch's.
  void give(const Invocation& invocation, std::size_t port, Taint taint, std::uint32_t vertex = 0);

  /// What an input holds: of one vertex of the current primitive or patch, or for a fragment, of the whole.
  Taint take(Stage stage, std::size_t port, std::uint32_t vertex = 0) const;

 private:
  using VertexPort = std::tuple<std::uint32_t, std::uint32_t, std::size_t>;  ///< An instance, a vertex and a port.

  Taint of_vertex(std::uint32_t vertex, std::size_t port) const;

  PerStage<StageUse> stages_;
  /// By output port: Taint::unset if nothing has written it, and otherwise none unless every vertex so far was
  /// undefined.
  PerStage<std::vector<Taint>> of_all_;
  std::map<VertexPort, Taint> vertices_;                          ///< The vertex stage's that are undefined.
  std::map<std::pair<std::uint32_t, std::size_t>, Taint> patch_;  ///< The last patch's, by vertex and port.
  std::vector<std::uint32_t> primitive_;
  std::uint32_t provoking_ = 0, instance_ = 0;
};

}  // namespace refgl::interp
