#pragma once

#include <algorithm>
#include <functional>
#include <rpg/core/batch.hpp>
#include <rpg/core/chunks.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/core/types.hpp>
#include <rpg/policy/mlp.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <utility>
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
         detail::ScoreBuffers& buffers)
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
      network_.forward(policy.parameters(), chunk.columns(inputs), buffers.passes[chunk.index]);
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

  /// The number of rows.
  Index steps() const { return inputs_.cols(); }
  /// The number of columns.
  Index parameters() const { return parameters_; }

  /// G v: each step's score along `v`.
  Vector times(const Vector& v) const {
    detail::require_size("Scores: v", v.size(), parameters());
    complete();
    Vector result(steps());
    const Matrix last = last_layer().weights(v).transpose();
    detail::for_each_chunk(pool_, steps(), [&](Chunk chunk, Index /*worker*/) {
      chunk.segment(result) = project(chunk, v, last);
    });
    return result;
  }

  /// Gᵀ u: the sum of the scores, step i taken uᵢ times.
  Vector transpose_times(const Vector& u) const {
    return combine(u, [&](Chunk chunk) { return PerStep{chunk.segment(u)}; });
  }

  /// Gᵀ diag(u) G v, in one pass over the data.
  Vector gram_times(const Vector& u, const Vector& v) const {
    detail::require_size("Scores: v", v.size(), parameters());
    const Matrix last = last_layer().weights(v).transpose();
    return combine(u, [&](Chunk chunk) {
      return PerStep{project(chunk, v, last).cwiseProduct(chunk.segment(u))};
    });
  }

  /// For each episode of the batch, the length of Gᵀ u over its steps alone.
  Vector episode_norms(const Vector& u, const Batch& batch) const {
    detail::require_size("Scores: u", u.size(), steps());
    detail::require_size("Scores: the batch", batch.steps(), steps());
    complete();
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

  /// The network's outputs for some steps. It is for the learners, and not part of the interface.
  const Matrix& outputs(detail::Chunk chunk) const {
    return buffers_.passes[chunk.index].activations.back();
  }

 private:
  using Chunk = detail::Chunk;
  using Columns = detail::Columns<const float>;
  using Strided = detail::Strided;
  using PerStep = Eigen::Matrix<float, Eigen::Dynamic, 1, Eigen::ColMajor, Chunk::width>;

  const detail::Mlp::Layer& last_layer() const { return network_.layer(network_.depth() - 1); }

  /// Works out the errors δ for the first product. PPO without a filter never asks for one.
  void complete() const {
    if (std::exchange(buffers_.has_errors, true)) return;
    detail::for_each_chunk(pool_, steps(),
                           [&](Chunk chunk, Index /*worker*/) { back_propagate_(chunk); });
  }

  /// δᵀ (V a + b) for each layer and step. For the last, narrow one it is aᵀ (Vᵀ δ): `last` is Vᵀ.
  PerStep project(Chunk chunk, const Vector& v, const Matrix& last) const {
    const auto& pass = buffers_.passes[chunk.index];
    const Matrix& tail = buffers_.tails[chunk.index];
    PerStep result = tail.lazyProduct(v.tail(tail.cols()));
    for (Index l = 0; l < network_.depth(); ++l) {
      const MatrixView input = pass.input_of(l, chunk.columns(inputs_));
      float* sums = result.data();
      if (l + 1 < network_.depth()) {
        const float* bias = network_.layer(l).bias(v).data();
        const Columns errors{pass.errors[l]};
        detail::multiply(network_.layer(l).weights(v), Strided::of(input), [=](const auto& piece) {
          sums[piece.col] += ((piece.values + piece.of(bias)) * piece.in(errors)).sum();
        });
      } else {
        const Columns inputs{input};
        detail::multiply(last, Strided::of(pass.errors[l]), [=](const auto& piece) {
          sums[piece.col] += (piece.values * piece.in(inputs)).sum();
        });
      }
    }
    return result;
  }

  /// Adds the scores of a chunk's steps from `offset` on, each times its factor.
  void add(Chunk chunk, Index offset, const VectorView& factors, Index worker, Vector& sum) const {
    const Index count = factors.size();
    const auto scratch = [&buffer = buffers_.scratch[worker]](Index rows, Index cols) {
      if (buffer.size() < rows * cols) buffer.resize(rows * cols);
      return Matrix::Map(buffer.data(), rows, cols);
    };
    const auto& pass = buffers_.passes[chunk.index];
    const auto input = [&](Index l) -> MatrixView {
      return pass.input_of(l, chunk.columns(inputs_)).middleCols(offset, count);
    };
    for (Index l = 0; l + 1 < network_.depth(); ++l) {
      auto scaled = scratch(network_.layer(l).outputs, count);
      scaled = pass.errors[l].middleCols(offset, count) * factors.asDiagonal();
      network_.layer(l).add_gradient(scaled, input(l), sum);
    }
    const Matrix& tail = buffers_.tails[chunk.index];
    auto scaled = scratch(count, tail.cols());
    scaled = factors.asDiagonal() * tail.middleRows(offset, count);
    sum.tail(tail.cols()) += scaled.colwise().sum().transpose();
    detail::add_transposed_product(input(network_.depth() - 1),
                                   Strided::of(scaled.leftCols(last_layer().outputs)),
                                   last_layer().weights(sum));
  }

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

}  // namespace rpg
