#pragma once

#include <algorithm>
#include <rpg/core/batch.hpp>
#include <rpg/core/chunks.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/core/types.hpp>
#include <rpg/policy/mlp.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <vector>

namespace rpg {
namespace detail {

/// The memory behind Scores, which a learner keeps from one update to the next.
struct ScoreBuffers {
  std::vector<Mlp::Pass> passes;             // by chunk
  std::vector<Matrix> own_scores;            // by chunk: for parameters outside the network
  std::vector<std::vector<Matrix>> scratch;  // by worker and layer
  std::vector<Vector> partial_sums;
};

}  // namespace detail

/// The matrix G whose row i is the score ∇θ log π(aᵢ | sᵢ) of step i, known by its products alone.
///
/// In a dense layer that score is δᵢ aᵢᵀ, the back-propagated error times the layer's input.
/// Keeping the two factors takes steps × units numbers where G would take steps × parameters, and
/// each product with G becomes one matrix product a layer.
class Scores {
 public:
  /// Learners build this for their filter. It is a view: the arguments must outlive it.
  template <NeuralPolicy P>
  Scores(const P& policy, const Matrix& inputs, const Matrix& actions, detail::ThreadPool& pool,
         detail::ScoreBuffers& buffers)
      : network_{policy.network()},
        inputs_{inputs},
        pool_{pool},
        buffers_{buffers},
        parameters_{policy.parameters().size()} {
    buffers.passes.resize(Chunk::count(steps()));
    buffers.own_scores.resize(buffers.passes.size());
    buffers.scratch.resize(pool.size(), std::vector<Matrix>(network_.depth()));
    const Vector& theta = policy.parameters();
    detail::for_each_chunk(pool, steps(), [&](Chunk chunk, Index /*worker*/) {
      auto& pass = buffers.passes[chunk.index];
      const Matrix& outputs = network_.forward(theta, chunk.columns(inputs), pass);
      policy.distribution().score(outputs, policy.own_part(theta), chunk.columns(actions),
                                  pass.errors.back(), buffers.own_scores[chunk.index]);
      network_.backward(theta, pass);
    });
  }

  /// The number of rows.
  Index steps() const { return inputs_.cols(); }
  /// The number of columns.
  Index parameters() const { return parameters_; }

  /// G v: each step's score along `v`.
  Vector times(const Vector& v) const {
    detail::require_size("Scores: v", v.size(), parameters());
    Vector result(steps());
    detail::for_each_chunk(pool_, steps(), [&](Chunk chunk, Index worker) {
      chunk.segment(result) = project(chunk, worker, v);
    });
    return result;
  }

  /// Gᵀ u: the sum of the scores, step i taken uᵢ times.
  Vector transpose_times(const Vector& u) const {
    return combine(u, [&](Chunk chunk, Index /*worker*/) { return PerStep{chunk.segment(u)}; });
  }

  /// Gᵀ diag(u) G v, in one pass over the data.
  Vector gram_times(const Vector& u, const Vector& v) const {
    detail::require_size("Scores: v", v.size(), parameters());
    return combine(u, [&](Chunk chunk, Index worker) {
      return PerStep{project(chunk, worker, v).cwiseProduct(chunk.segment(u))};
    });
  }

  /// For each episode of the batch, the length of Gᵀ u over its steps alone.
  Vector episode_norms(const Vector& u, const Batch& batch) const {
    detail::require_size("Scores: u", u.size(), steps());
    detail::require_size("Scores: the batch", batch.steps(), steps());
    Vector norms(batch.size());
    pool_.run(batch.size(), [&](Index e, Index worker) {
      Vector sum = Vector::Zero(parameters());
      const Index end = batch.first_step(e) + batch[e].steps();
      for (Index step = batch.first_step(e); step < end;) {
        const Chunk chunk = Chunk::at(step / Chunk::width, steps());
        const Index count = std::min(end, chunk.first + chunk.size) - step;
        add(chunk, step - chunk.first, u.segment(step, count), worker, sum);
        step += count;
      }
      norms[e] = sum.norm();
    });
    return norms;
  }

 private:
  using Chunk = detail::Chunk;
  using PerStep = Eigen::Matrix<float, Eigen::Dynamic, 1, Eigen::ColMajor, Chunk::width>;

  PerStep project(Chunk chunk, Index worker, const Vector& v) const {
    const auto& pass = buffers_.passes[chunk.index];
    const Matrix& own = buffers_.own_scores[chunk.index];
    PerStep result = own.transpose().lazyProduct(v.tail(own.rows()));
    for (Index l = 0; l < network_.depth(); ++l) {
      Matrix& change = buffers_.scratch[worker][l];
      network_.layer(l).apply(v, pass.input_of(l, chunk.columns(inputs_)), change);
      result += change.cwiseProduct(pass.errors[l]).colwise().sum().transpose();
    }
    return result;
  }

  /// Adds the scores of a chunk's steps from `offset` on, each times its factor.
  void add(Chunk chunk, Index offset, const VectorView& factors, Index worker, Vector& sum) const {
    const auto part = [&](const auto& matrix) { return matrix.middleCols(offset, factors.size()); };
    const auto& pass = buffers_.passes[chunk.index];
    for (Index l = 0; l < network_.depth(); ++l) {
      Matrix& scaled = buffers_.scratch[worker][l];
      scaled = part(pass.errors[l]) * factors.asDiagonal();
      network_.layer(l).add_gradient(scaled, part(pass.input_of(l, chunk.columns(inputs_))), sum);
    }
    const Matrix& own = buffers_.own_scores[chunk.index];
    if (own.rows() > 0) sum.tail(own.rows()) += part(own).lazyProduct(factors);
  }

  /// Gᵀ times the vector that factors_of(chunk, worker) gives piece by piece, 0 wherever `u` is.
  template <class Factors>
  Vector combine(const Vector& u, const Factors& factors_of) const {
    detail::require_size("Scores: u", u.size(), steps());
    const auto add_chunk = [&](Chunk chunk, Index worker, Vector& sum) {
      if (chunk.segment(u).isZero(0)) return;  // so that what was cut costs nothing
      add(chunk, 0, factors_of(chunk, worker), worker, sum);
    };
    return detail::sum_over_chunks(pool_, steps(), parameters(), buffers_.partial_sums, add_chunk);
  }

  const detail::Mlp& network_;
  const Matrix& inputs_;
  detail::ThreadPool& pool_;
  detail::ScoreBuffers& buffers_;
  Index parameters_;
};

}  // namespace rpg
