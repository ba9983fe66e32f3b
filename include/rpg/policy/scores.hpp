#pragma once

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

  /// Gᵀ times the vector that factors_of(chunk, worker) gives piece by piece, 0 wherever `u` is.
  template <class Factors>
  Vector combine(const Vector& u, const Factors& factors_of) const {
    detail::require_size("Scores: u", u.size(), steps());
    const auto add = [&](Chunk chunk, Index worker, Vector& sum) {
      if (chunk.segment(u).isZero(0)) return;  // so that one episode's gradient is cheap
      const PerStep factors = factors_of(chunk, worker);
      const auto& pass = buffers_.passes[chunk.index];
      for (Index l = 0; l < network_.depth(); ++l) {
        Matrix& scaled = buffers_.scratch[worker][l];
        scaled = pass.errors[l] * factors.asDiagonal();
        network_.layer(l).add_gradient(scaled, pass.input_of(l, chunk.columns(inputs_)), sum);
      }
      const Matrix& own = buffers_.own_scores[chunk.index];
      sum.tail(own.rows()) += own.lazyProduct(factors);
    };
    return detail::sum_over_chunks(pool_, steps(), parameters(), buffers_.partial_sums, add);
  }

  const detail::Mlp& network_;
  const Matrix& inputs_;
  detail::ThreadPool& pool_;
  detail::ScoreBuffers& buffers_;
  Index parameters_;
};

}  // namespace rpg
