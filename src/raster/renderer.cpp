#include "raster/renderer.hpp"

#include <algorithm>
#include <cstring>
#include <new>
#include <numeric>

#include "base/float_mode.hpp"
#include "base/thread_pool.hpp"
#include "raster/clear.hpp"
#include "raster/feedback_loop.hpp"
#include "raster/fragment_stage.hpp"
#include "raster/front_end.hpp"
#include "raster/monitoring.hpp"
#include "raster/tile_bins.hpp"

namespace refgl::raster {
namespace {

/// What a queued state is taken to weigh: it may be all that keeps buffers and textures alive.
constexpr std::size_t bytes_per_state = std::size_t{8} << 10;

constexpr std::size_t bytes_per_chunk = std::size_t{64} << 10;
constexpr int chunks_per_thread = 16;
constexpr int chunks_worth_threads = 4;
constexpr std::size_t primitives_worth_prefetching = 64;

/// In the estimate of queued work, a tile's share of a primitive counts as this many pixels besides its box.
constexpr std::uint64_t pixels_per_entry = 32;

/// A chunk of a draw with a tessellation or geometry stage is meant to generate this many primitives.
constexpr double generated_per_chunk = 1024;

/// Some consecutive primitives of a draw, and what set-up has made of them.
struct alignas(64) Chunk {
  std::vector<Span> spans;
  std::vector<BoxedPrimitive> primitives;
  Counters counters;      ///< Only if the draw has a tessellation or geometry stage.
  bool finished = false;  ///< Likewise.
};

void add_to(Counters& sum, const Counters& part) {
  const auto add = [](auto& sums, const auto& parts) {
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += parts[i];
  };
  add(sum.primitives_generated, part.primitives_generated);
  add(sum.primitives_written, part.primitives_written);
  add(sum.primitives_overflowed, part.primitives_overflowed);
  add(sum.statistics, part.statistics);
}

std::uint64_t total(const PerStream& counts) { return std::accumulate(counts.begin(), counts.end(), std::uint64_t{0}); }

struct alignas(64) Worker {
  Worker(Isa isa, PagePool& pages, const Tuning& tuning)
      : arena(pages), front_end(isa, arena), fragment_stage(isa, tuning.fragment_lanes) {}

  Arena arena;
  FrontEnd front_end;
  FragmentStage fragment_stage;
  Counters counters;
  std::uint64_t draw_serial = 0;
};

/// Many small primitives reach a tile's texels in no order that a CPU could foresee.
void prefetch_tile(const Target& target, const PixelBox& tile) {
  const PixelBox box = intersect(tile, {0, 0, target.width, target.height});
  for (const texel::Surface* surface : {&target.depth, &target.color[0]}) {
    if (surface->data == nullptr || surface->samples > 1) continue;
    const int bytes = texel::info(surface->format).layout.bytes;
    for (int y = box.y0; y < box.y1; ++y) {
      const std::byte* const row = surface->data + y * surface->row_pitch;
      for (int offset = box.x0 * bytes; offset < box.x1 * bytes; offset += 64) __builtin_prefetch(row + offset, 0, 2);
    }
  }
}

void draw_tile(const PixelBox& tile, std::span<const Primitive* const> primitives, FragmentStage& stage) {
  constexpr std::size_t look_ahead = 6;
  for (std::size_t i = 0; i < primitives.size(); ++i) {
    const auto* const ahead =
        reinterpret_cast<const char*>(primitives[std::min(i + look_ahead, primitives.size() - 1)]);
#pragma GCC unroll 4
    for (int line = 0; line < 4; ++line) __builtin_prefetch(ahead + line * 64);
    const Primitive& primitive = *primitives[i];
    const PixelBox box = intersect(tile, primitive.bounds());
    if (primitive.command->clear == nullptr) {
      stage.draw(primitive, box);
    } else {
      stage.flush();
      primitive.command->clear->apply(box);
    }
  }
  stage.flush();
}

}  // namespace

/// The front end runs while draw() is called, and queues primitives in bins. Draining the bins gives each tile to one
/// thread, which replays its primitives in order.
struct Renderer::State {
  State(Isa chosen_isa, ThreadPool& pool, const Tuning& chosen_tuning)
      : isa(chosen_isa),
        threads(pool),
        tuning(chosen_tuning),
        bins(tuning.tile_width_log2, tuning.tile_height_log2),
        workers(pool.size()),
        chunks(static_cast<std::size_t>(pool.size()) * chunks_per_thread) {}

  Isa isa;
  ThreadPool& threads;
  Tuning tuning;
  PagePool pages;
  TileBins bins;
  std::vector<std::unique_ptr<Worker>> workers;
  std::vector<Chunk> chunks;

  Target target;
  std::vector<std::unique_ptr<const Pipeline>> pipelines;  ///< Of the queued draws; the last is the current one.
  std::vector<std::shared_ptr<const void>> keep_alive;
  const Command* last_command = nullptr;
  std::uint64_t serial = 0;
  std::uint64_t cleared_pixels = 0;
  Counters counters;
  double amplification = 64;  ///< How many primitives the latest input primitives have each generated.
  bool lost = false;

  Worker& worker(int index) {
    if (!workers[index]) workers[index] = std::make_unique<Worker>(isa, pages, tuning);
    return *workers[index];
  }

  template <typename Task>
  void run(int count, bool worth_threads, Task task) {
    if (worth_threads) return threads.run(count, [&](int index, int thread) { task(index, worker(thread)); });
    for (int index = 0; index < count; ++index) task(index, worker(0));
  }

  /// Renders what is in the bins. The memory of primitives and commands stays.
  void drain_bins() {
    const std::uint64_t work = bins.pixels() - cleared_pixels / 8 * 7 + bins.entries() * pixels_per_entry;
    run(bins.busy_tiles(), work >= tuning.pixels_worth_threads, [&](int tile, Worker& self) {
      if (bins.primitives_of(tile).size() >= primitives_worth_prefetching) prefetch_tile(target, bins.box_of(tile));
      draw_tile(bins.box_of(tile), bins.primitives_of(tile), self.fragment_stage);
    });
    bins.clear();
    cleared_pixels = 0;
  }

  /// Frees all that was queued, but for the last `pipelines_kept` pipelines.
  void release_queue(std::size_t pipelines_kept) {
    for (const std::unique_ptr<Worker>& each : workers) {
      if (!each) continue;
      counters.samples_passed += each->fragment_stage.take_samples_passed();
      counters[Statistic::fragment_invocations] += each->fragment_stage.take_invocations();
      add_to(counters, std::exchange(each->counters, {}));
      lost = lost || each->front_end.lost() || each->fragment_stage.lost();
      each->fragment_stage.abandon();
      each->arena.reset();
    }
    pages.take_all_back();
    pipelines.erase(pipelines.begin(), pipelines.end() - std::ptrdiff_t(std::min(pipelines_kept, pipelines.size())));
    keep_alive.clear();
    last_command = nullptr;
  }

  void flush() {
    drain_bins();
    release_queue(1);
  }

  void flush_if_full() {
    const std::size_t states = pipelines.size() + keep_alive.size() / 4;
    if (pages.bytes_taken() + states * bytes_per_state > tuning.queue_bytes) flush();
  }

  /// If `action` fails, as when memory runs out, the queue is dropped, so that nothing half-made is ever replayed.
  template <typename Action>
  void guarded(Action action) {
    const DefaultFloatMode mode;
    try {
      action();
    } catch (...) {
      bins.clear();
      cleared_pixels = 0;
      release_queue(0);
      throw;
    }
  }

  void aim_at(const Target& next) {
    if (next == target) return;
    drain_bins();
    release_queue(0);
    bins.cover_target(std::min(next.width, max_viewport_size), std::min(next.height, max_viewport_size));
    target = next;
  }

  const Pipeline& pipeline_for(const std::shared_ptr<const PipelineState>& state) {
    if (pipelines.empty() || pipelines.back()->owner != state) {
      aim_at(state->target);
      pipelines.push_back(std::make_unique<Pipeline>(state, isa, tuning.fast_paths));
    }
    return *pipelines.back();
  }

  template <typename T, typename... Arguments>
  T& make(Arguments&&... arguments) {
    static_assert(std::is_trivially_destructible_v<T>);
    return *new (worker(0).arena.allocate(sizeof(T))) T(std::forward<Arguments>(arguments)...);
  }

  /// Consecutive draws with the same state and uniforms share a command, and so their fragments share batches.
  const Command& command_for(const Pipeline& pipeline, const Draw& draw) {
    const std::span<const Word> uniforms = pipeline.shades ? draw.uniforms[Stage::fragment] : std::span<const Word>();
    if (last_command == nullptr || last_command->pipeline != &pipeline ||
        !std::equal(uniforms.begin(), uniforms.end(), last_command->uniforms.begin(), last_command->uniforms.end())) {
      auto* const copy = static_cast<Word*>(worker(0).arena.allocate(uniforms.size_bytes()));
      std::copy(uniforms.begin(), uniforms.end(), copy);
      const std::vector<Pipeline>& others = pipeline.other_viewports;
      auto* const commands = static_cast<Command*>(worker(0).arena.allocate((1 + others.size()) * sizeof(Command)));
      ++serial;
      for (std::size_t i = 0; i <= others.size(); ++i) {
        new (commands + i) Command{i == 0 ? &pipeline : &others[i - 1], {copy, uniforms.size()}, nullptr, serial};
      }
      last_command = commands;
    }
    return *last_command;
  }

  void bin(std::span<const BoxedPrimitive> primitives) {
    const std::size_t most_entries = tuning.queue_bytes / sizeof(void*) / 2;
    for (const BoxedPrimitive& primitive : primitives) {
      bins.add(primitive);
      if (bins.entries() > most_entries) drain_bins();
    }
  }

  /// A draw as it is cut into waves of chunks.
  struct Job {
    const Pipeline& pipeline;
    const Draw& draw;
    std::uint64_t serial;
    SpanCutter cutter{draw};
    bool more = true;
    std::uint64_t primitives_cut = 0;

    FrontEnd& front_end(Worker& self) const {
      if (std::exchange(self.draw_serial, serial) != serial) self.front_end.begin(pipeline, draw);
      return self.front_end;
    }
  };

  /// Gives up to `most` chunks `limit` primitives each, and returns how many have any.
  int cut_wave(Job& job, std::uint32_t limit, int most) {
    int count = 0;
    while (job.more && count < most) {
      const std::uint32_t primitives = job.cutter.cut(limit, chunks[count].spans);
      job.primitives_cut += primitives;
      if (!job.pipeline.amplifies()) counters.primitives_generated[0] += primitives;
      if (job.pipeline.state.counts_statistics) count_submitted(job.draw, chunks[count].spans, counters);
      count += primitives != 0 ? 1 : 0;
      job.more = primitives == limit;
    }
    return count;
  }

  /// Shades and sets up waves of chunks, in parallel if there are enough, and bins each wave in order.
  void queue_draw(Job& job) {
    const std::size_t fitting = bytes_per_chunk / primitive_bytes(job.pipeline, corner_count(job.draw.mode));
    const auto limit = static_cast<std::uint32_t>(std::clamp<std::size_t>(fitting, 1, tuning.chunk_primitives));
    for (; job.more && !lost; flush_if_full()) {
      const int count = cut_wave(job, limit, static_cast<int>(chunks.size()));
      const Command& command = command_for(job.pipeline, job.draw);
      run(count, count >= chunks_worth_threads && !job.pipeline.captures, [&](int index, Worker& self) {
        job.front_end(self).process(chunks[index].spans, {&command, &chunks[index].primitives, &self.counters});
      });
      for (int index = 0; index < count; ++index) bin(chunks[index].primitives);
    }
  }

  /// A chunk that amplifies may make any number of primitives. Each thread gives up one that outgrows its share of the
  /// queue. Bins the chunks before the first such one, and returns how many those are.
  int amplify_in_parallel(const Job& job, int count) {
    const Command& command = command_for(job.pipeline, job.draw);
    const std::size_t share = 4 * tuning.queue_bytes * threads.size() / count / primitive_bytes(job.pipeline, 3);
    run(count, true, [&](int index, Worker& self) {
      Chunk& chunk = chunks[index];
      chunk.counters = {};
      chunk.finished = job.front_end(self).process(chunk.spans, {&command, &chunk.primitives, &chunk.counters, share});
    });
    int binned = 0;
    for (; binned < count && chunks[binned].finished; ++binned) {
      bin(chunks[binned].primitives);
      add_to(counters, chunks[binned].counters);
    }
    return binned;
  }

  /// On this thread, which renders whenever the queue is full.
  void amplify_alone(const Job& job, Chunk& chunk) {
    const Drain drain = [this, &job](std::span<const BoxedPrimitive> primitives) -> const Command& {
      bin(primitives);
      flush_if_full();
      return command_for(job.pipeline, job.draw);
    };
    job.front_end(worker(0)).process(chunk.spans, {&command_for(job.pipeline, job.draw), &chunk.primitives, &counters,
                                                   tuning.chunk_primitives, &drain});
    bin(chunk.primitives);
  }

  /// As queue_draw(), with chunks and waves sized by what the last wave generated.
  void queue_amplified_draw(Job& job) {
    const double queue_primitives =
        static_cast<double>(tuning.queue_bytes) / static_cast<double>(primitive_bytes(job.pipeline, 3));
    for (; job.more && !lost; flush_if_full()) {
      const double limit = std::clamp<double>(generated_per_chunk / amplification, 1, tuning.chunk_primitives);
      const double most = std::clamp(queue_primitives / (limit * amplification), 2.0 * threads.size(),
                                     static_cast<double>(chunks.size()));
      const std::uint64_t generated = total(counters.primitives_generated), cut = job.primitives_cut;
      const int count = cut_wave(job, static_cast<std::uint32_t>(limit), static_cast<int>(most));
      if (count == 0) return;
      const bool worth_threads = count > 1 && threads.size() > 1 && !job.pipeline.captures;
      for (int index = worth_threads ? amplify_in_parallel(job, count) : 0; index < count && !lost; ++index) {
        amplify_alone(job, chunks[index]);
      }
      amplification = std::max(1.0, static_cast<double>(total(counters.primitives_generated) - generated) /
                                        static_cast<double>(job.primitives_cut - cut));
    }
  }

  /// One primitive at a time, from its vertices to its last quad, on this thread.
  void draw_in_canonical_order(Job& job) {
    Worker& self = worker(0);
    Chunk& chunk = chunks.front();
    std::vector<const Primitive*> pieces;
    const Drain drain = [&](std::span<const BoxedPrimitive> primitives) -> const Command& {
      pieces.clear();
      for (const BoxedPrimitive& piece : primitives) pieces.push_back(piece.primitive);
      self.fragment_stage.draw_in_canonical_order(pieces);
      flush_if_full();
      return command_for(job.pipeline, job.draw);
    };
    while (!lost && cut_wave(job, 1, 1) != 0) {
      const Outlet outlet = {&command_for(job.pipeline, job.draw), &chunk.primitives, &counters, 1, &drain};
      job.front_end(self).process_in_canonical_order(chunk.spans.front(), outlet);
      drain(chunk.primitives);
    }
  }

  void draw(const std::shared_ptr<const PipelineState>& state, const Draw& draw) {
    const Pipeline* pipeline = &pipeline_for(state);
    // Queued fragments must not see what this draw writes, and it must see what they write.
    if (pipeline->has_side_effects || pipeline->reads_target || state->feedback) flush();
    const bool checked = monitor_of(*pipeline) != nullptr;
    if (checked) {
      flush();
      monitor_draw(*pipeline, draw);
    }
    if (pipeline->reads_target) pipeline = &pipeline_for(break_feedback_loop(*pipeline, isa));
    Job job = {*pipeline, draw, ++serial};
    if (pipeline->has_side_effects || checked) {
      draw_in_canonical_order(job);
    } else if (pipeline->amplifies()) {
      queue_amplified_draw(job);
    } else {
      queue_draw(job);
    }
  }

  void queue_clear(const Clear& clear) {
    aim_at(clear.target);
    const PixelBox box =
        scissored(std::min(target.width, max_viewport_size), std::min(target.height, max_viewport_size), clear.scissor);
    if (box.empty()) return;
    keep_alive.insert(keep_alive.end(), clear.keep_alive.begin(), clear.keep_alive.end());
    auto& primitive = make<Primitive>();
    primitive.command = &make<Command>(Command{.clear = &make<PreparedClear>(clear, isa)});
    primitive.set_bounds(box);
    cleared_pixels += static_cast<std::uint64_t>(box.width()) * box.height();
    const BoxedPrimitive boxed = {&primitive, primitive.box};
    bin({&boxed, 1});
    flush_if_full();
  }
};

Renderer::Renderer(Isa isa, ThreadPool& threads, const Tuning& tuning)
    : state_(std::make_unique<State>(isa, threads, tuning)) {}

Renderer::~Renderer() = default;

void Renderer::draw(const std::shared_ptr<const PipelineState>& state, const Draw& draw) {
  if (state_->lost || !state->stages[Stage::vertex].executable) return;
  state_->guarded([&] { state_->draw(state, draw); });
}

void Renderer::clear(const Clear& clear) {
  state_->guarded([&] { state_->queue_clear(clear); });
}

void Renderer::finish() {
  state_->guarded([&] {
    state_->drain_bins();
    state_->release_queue(0);
  });
}

const Counters& Renderer::counters() const { return state_->counters; }

bool Renderer::lost() const { return state_->lost; }

}  // namespace refgl::raster
