// Takes lists of patches through the control shader, the tessellator and the evaluation shader (OpenGL 4.6 §11.2).
#pragma once

#include <vector>

#include "raster/geometry_stage.hpp"
#include "raster/tessellator.hpp"

namespace refgl::raster {

/// One for each thread.
class TessellationStage {
 public:
  TessellationStage(Isa isa, GeometryStage& geometry_stage, PostProcessor& post_processor)
      : control_(isa),
        evaluation_(isa),
        store_(isa),
        geometry_stage_(geometry_stage),
        post_processor_(post_processor) {}

  /// The arguments must outlive the calls of process() that follow.
  void bind(const Pipeline& pipeline, const Draw& draw);

  /// Of each primitive that is generated.
  int corners() const { return mode_.corners(); }

  /// Hands the generated primitives to the next stage, in order. False if the step budget ran out.
  [[nodiscard]] bool process(const PrimitiveList& patches);

 private:
  /// An input port that is read as a lane array.
  struct Input {
    int port = 0;
    BuiltinVariable builtin = BuiltinVariable::none;
    int element = 0;
    const Word* by_patch = nullptr;  ///< An output of the control stage.
    Word constant = 0;               ///< The value if nothing else gives one.
  };

  /// The tessellated patches that wait to be evaluated.
  struct Mesh {
    std::array<std::vector<float>, 3> coordinates;
    std::vector<std::uint32_t> patch_of_vertex;
    std::vector<std::uint32_t> indices, ids;
  };

  void bind_control(const ShaderStage& stage, const Draw& draw);
  void bind_evaluation(const ShaderStage& stage, const Draw& draw);
  bool run_control(const PrimitiveList& patches);
  TessellationLevels levels_of(std::size_t patch) const;
  bool generate(const PrimitiveList& patches);
  void add_to_mesh(std::uint32_t patch, std::uint32_t id);
  void fill_evaluation_input(const Input& input, const PrimitiveList& patches, std::size_t first, int lanes);
  bool evaluate_mesh(const PrimitiveList& patches);
  bool hand_on_mesh();
  void clear_mesh();

  interp::Batch control_, evaluation_;
  VertexStore store_;
  GeometryStage& geometry_stage_;
  PostProcessor& post_processor_;
  const Pipeline* pipeline_ = nullptr;
  TessellationMode mode_;

  std::uint32_t output_vertices_ = 0;  ///< Of the control stage; 0 if there is none.
  std::size_t batch_patches_ = 0;
  std::vector<Input> control_inputs_, evaluation_inputs_;
  std::array<std::uint32_t, max_lanes> patch_of_lane_{};
  std::array<const Word*, 6> level_columns_{};  ///< Outer, then inner.
  std::vector<const Word*> output_columns_;     ///< The control stage's outputs, as a PrimitiveList has them.
  std::vector<std::uint32_t> output_places_;

  TessellationLevels levels_;  ///< The effective ones of `tessellation_`.
  Tessellation tessellation_;
  Mesh mesh_;
};

}  // namespace refgl::raster
