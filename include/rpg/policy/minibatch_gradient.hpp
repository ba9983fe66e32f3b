#pragma once

#include <rpg/core/chunks.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/core/types.hpp>
#include <rpg/math/minibatches.hpp>
#include <rpg/policy/mlp.hpp>
#include <span>
#include <vector>

namespace rpg::detail {

/// Back-propagates a loss that is a sum over the steps of a minibatch. A large minibatch is split
/// into chunks, which stay in cache and are shared among the threads. It is a view: the arguments
/// must outlive it.
class MinibatchGradient {
 public:
  /// `inputs` has a column for each step of the batch.
  MinibatchGradient(const Mlp& network, const Matrix& inputs, ThreadPool& pool)
      : network_{network}, inputs_{inputs}, pool_{pool}, workspaces_(pool.size()) {}

  /// The gradient, which lasts until the next call. For each chunk of the steps,
  /// differentiate(steps, outputs, errors, rest) sets `errors` to the loss's derivatives by the
  /// network's outputs, and adds to `rest` those by the parameters that follow the network's.
  template <class Differentiate>
  Vector& operator()(const Vector& parameters, std::span<const Index> steps,
                     const Differentiate& differentiate) {
    const auto add = [&](Chunk chunk, Index worker, Vector& sum) {
      auto& [inputs, pass] = workspaces_[worker];
      const std::span<const Index> part = steps.subspan(chunk.first, chunk.size);
      gather(inputs_, part, inputs);
      network_.forward(parameters, inputs, pass);
      differentiate(part, pass.activations.back(), pass.errors.back(),
                    sum.tail(sum.size() - network_.size()));
      network_.add_gradient(parameters, inputs, pass, sum);
    };
    const Index size = std::ssize(steps);
    if (Chunk::count(size) == 1) {
      add(Chunk::at(0, size), 0, gradient_.setZero(parameters.size()));
    } else {
      gradient_ = sum_over_chunks(pool_, size, parameters.size(), partial_sums_, add);
    }
    return gradient_;
  }

 private:
  struct Workspace {
    Matrix inputs;
    Mlp::Pass pass;
  };

  const Mlp& network_;
  const Matrix& inputs_;
  ThreadPool& pool_;
  std::vector<Workspace> workspaces_;  // by worker
  std::vector<Vector> partial_sums_;
  Vector gradient_;
};

}  // namespace rpg::detail
