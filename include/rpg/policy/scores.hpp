#pragma once

#include <functional>
#include <rpg/core/batch.hpp>
#include <rpg/core/chunks.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/core/types.hpp>
#include <rpg/math/product.hpp>
#include <rpg/policy/mlp.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <vector>

namespace rpg {
namespace detail {

/// The memory behind Scores, which a learner keeps from one update to the next.
struct ScoreBuffers {
  std::vector<Mlp::Pass> passes;  // by chunk
  bool has_errors = false;        // whether those have been back-propagated
  // By chunk: the scores of the last bias and of what follows it. They are few, so here each step
  // is a row, and the vector instructions run along the steps.
  std::vector<Matrix> tails;
  std::vector<Vector> scratch;  // by worker
  std::vector<Vector> partial_sums;
};

}  // namespace detail

/// The matrix G whose row i is the score ∇θ log π(aᵢ | sᵢ) of step i, known by its products alone.
/// The last layer's parameters are measured in the unit of their action, which is 1 for a range of
/// ±1. So G is the same in any units.
///
/// In a dense layer that score is δᵢ aᵢᵀ, the back-propagated error times the layer's input.
/// Keeping the two factors takes steps × units numbers where G would take steps × parameters, and
/// each product with G becomes one matrix product a layer.
class Scores {
 public:
  /// Learners build this for their filter. It is a view: the arguments must outlive it.
  template <NeuralPolicy P>
  Scores(const P& policy, const Matrix& inputs, const Matrix& actions, detail::ThreadPool& pool,
         detail::ScoreBuffers& buffers, const Masks& masks = {});

  /// The number of rows.
  Index steps() const { return inputs_.cols(); }
  /// The number of columns.
  Index parameters() const { return parameters_; }

  /// G v: each step's score along `v`.
  Vector times(const Vector& v) const;

  /// Gᵀ u: the sum of the scores, step i taken uᵢ times.
  Vector transpose_times(const Vector& u) const;

  /// Gᵀ diag(u) G v, in one pass over the data.
  Vector gram_times(const Vector& u, const Vector& v) const;

  /// For each episode of the batch, the length of Gᵀ u over its steps alone.
  Vector episode_norms(const Vector& u, const Batch& batch) const;

  /// The network's outputs for some steps. It is for the learners, and not part of the interface.
  const Matrix& outputs(detail::Chunk chunk) const;

 private:
  using Chunk = detail::Chunk;
  using Columns = detail::Columns<const float>;
  using Strided = detail::Strided;
  using PerStep = Eigen::Matrix<float, Eigen::Dynamic, 1, Eigen::ColMajor, Chunk::width>;

  const detail::Mlp::Layer& last_layer() const { return network_.layer(network_.depth() - 1); }

  void complete() const;
  PerStep project(Chunk chunk, const Vector& v, const Matrix& last) const;
  void add(Chunk chunk, Index offset, const VectorView& factors, Index worker, Vector& sum) const;

  /// Gᵀ times the vector that factors_of(chunk) gives piece by piece, 0 wherever `u` is.
  template <class Factors>
  Vector combine(const Vector& u, const Factors& factors_of) const {
    detail::require_size("Scores: u", u.size(), steps());
    complete();
    const auto add_chunk = [&](Chunk chunk, Index worker, Vector& sum) {
      if (chunk.segment(u).isZero(0)) return;  // so that what was cut costs nothing
      add(chunk, 0, factors_of(chunk), worker, sum);
    };
    return detail::sum_over_chunks(pool_, steps(), parameters(), buffers_.partial_sums, add_chunk);
  }

  const detail::Mlp& network_;
  const Matrix& inputs_;
  detail::ThreadPool& pool_;
  detail::ScoreBuffers& buffers_;
  Index parameters_;
  std::function<void(Chunk)> back_propagate_;
};

template <NeuralPolicy P>
Scores::Scores(const P& policy, const Matrix& inputs, const Matrix& actions,
               detail::ThreadPool& pool, detail::ScoreBuffers& buffers, const Masks& masks)
    : network_{policy.network()},
      inputs_{inputs},
      pool_{pool},
      buffers_{buffers},
      parameters_{policy.parameters().size()} {
  buffers.passes.resize(Chunk::count(steps()));
  buffers.has_errors = false;
  buffers.tails.resize(buffers.passes.size());
  buffers.scratch.resize(pool.size());
  detail::for_each_chunk(pool, steps(), [&](Chunk chunk, Index /*worker*/) {
    auto& pass = buffers.passes[chunk.index];
    network_.forward(policy.parameters(), chunk.columns(inputs), pass);
    if (masks.size() > 0)
      detail::forbid(masks.middleCols(chunk.first, chunk.size), pass.activations.back());
  });
  back_propagate_ = [&policy, &actions, &buffers](Chunk chunk) {
    const Vector& theta = policy.parameters();
    auto& pass = buffers.passes[chunk.index];
    Matrix& errors = pass.errors.back();
    Matrix own;
    policy.distribution().score(pass.activations.back(), policy.network().rest_of(theta),
                                chunk.columns(actions), errors, own);
    policy.network().backward(theta, pass);
    errors.array().colwise() *= policy.distribution().output_units().array();
    Matrix& tail = buffers.tails[chunk.index];
    tail.resize(chunk.size, errors.rows() + own.rows());
    tail.leftCols(errors.rows()) = errors.transpose();
    tail.rightCols(own.rows()) = own.transpose();
  };
}

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/policy/scores.ipp>
#endif
