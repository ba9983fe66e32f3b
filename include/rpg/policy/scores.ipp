#pragma once

#include <algorithm>
#include <rpg/policy/scores.hpp>
#include <utility>

namespace rpg {

RPG_INLINE Vector Scores::times(const Vector& v) const {
  detail::require_size("Scores: v", v.size(), parameters());
  complete();
  Vector result(steps());
  const Matrix last = last_layer().weights(v).transpose();
  detail::for_each_chunk(pool_, steps(), [&](Chunk chunk, Index /*worker*/) {
    chunk.segment(result) = project(chunk, v, last);
  });
  return result;
}

RPG_INLINE Vector Scores::transpose_times(const Vector& u) const {
  return combine(u, [&](Chunk chunk) { return PerStep{chunk.segment(u)}; });
}

RPG_INLINE Vector Scores::gram_times(const Vector& u, const Vector& v) const {
  detail::require_size("Scores: v", v.size(), parameters());
  const Matrix last = last_layer().weights(v).transpose();
  return combine(u, [&](Chunk chunk) {
    return PerStep{project(chunk, v, last).cwiseProduct(chunk.segment(u))};
  });
}

RPG_INLINE Vector Scores::episode_norms(const Vector& u, const Batch& batch) const {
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

RPG_INLINE const Matrix& Scores::outputs(detail::Chunk chunk) const {
  return buffers_.passes[chunk.index].activations.back();
}

/// Works out the errors δ for the first product. PPO without a filter never asks for one.
RPG_INLINE void Scores::complete() const {
  if (std::exchange(buffers_.has_errors, true)) return;
  detail::for_each_chunk(pool_, steps(),
                         [&](Chunk chunk, Index /*worker*/) { back_propagate_(chunk); });
}

/// δᵀ (V a + b) for each layer and step. For the last, narrow one it is aᵀ (Vᵀ δ): `last` is Vᵀ.
RPG_INLINE Scores::PerStep Scores::project(Chunk chunk, const Vector& v, const Matrix& last) const {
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
RPG_INLINE void Scores::add(Chunk chunk, Index offset, const VectorView& factors, Index worker,
                            Vector& sum) const {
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

}  // namespace rpg
