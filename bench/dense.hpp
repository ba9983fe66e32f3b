#pragma once

#include <rpg/math/conjugate_gradient.hpp>
#include <rpg/math/top_eigenvector.hpp>
#include <rpg/rpg.hpp>
#include <vector>

namespace bench {

/// The baseline: FilteredCg with the whole score matrix in double, as the paper has it. It takes
/// the same solvers and the same threads.
class DenseFilter {
 public:
  template <class P>
  DenseFilter(const P& policy, const rpg::Matrix& inputs, const rpg::Matrix& actions,
              rpg::detail::ThreadPool& pool)
      : pool_{pool}, scores_(policy.parameters().size(), inputs.cols()) {
    rpg::detail::ScoreBuffers buffers;
    // Scores back-propagates into the buffers only when a first product needs it.
    const rpg::Scores factored{policy, inputs, actions, pool, buffers};
    factored.times(policy.parameters());
    const rpg::detail::Mlp& network = policy.network();
    rpg::detail::for_each_chunk(pool, inputs.cols(), [&](Chunk chunk, rpg::Index /*worker*/) {
      const auto& pass = buffers.passes[chunk.index];
      const rpg::Matrix& tail = buffers.tails[chunk.index];
      for (rpg::Index i = 0; i < chunk.size; ++i) {
        double* next = scores_.col(chunk.first + i).data();
        for (rpg::Index l = 0; l < network.depth(); ++l) {
          const Eigen::VectorXd error = pass.errors[l].col(i).template cast<double>();
          const rpg::MatrixView input = pass.input_of(l, chunk.columns(inputs));
          for (rpg::Index k = 0; k <= input.rows(); ++k, next += error.size())
            Eigen::VectorXd::Map(next, error.size()) = (k < input.rows() ? input(k, i) : 1) * error;
        }
        scores_.col(chunk.first + i).tail(tail.cols()) = tail.row(i).transpose().cast<double>();
      }
    });
  }

  /// A weight of 0 or 1 for each step.
  Eigen::VectorXd keep(const Eigen::VectorXd& raw_advantages, const rpg::FilteredCg& filter,
                       const rpg::CgOptions& cg) const {
    using namespace rpg::detail;
    const rpg::Vector all = rpg::Vector::Ones(scores_.cols());
    const Dense advantages =
        standardise(raw_advantages, all, huber(raw_advantages, all)).cast<double>();
    Dense kept = all.cast<double>();
    Dense solution = Dense::Zero(scores_.rows());
    for (rpg::Index round = 0; round < filter.rounds; ++round) {
      const Dense shares = kept / kept.sum();
      const auto fisher = [&](const Dense& v) -> Dense {
        return transpose_times(shares.cwiseProduct(times(v))) + cg.damping * v;
      };
      solution = conjugate_gradient(fisher, transpose_times(shares.cwiseProduct(advantages)),
                                    solution, cg.steps);
      const Dense misfit = times(solution) - advantages;
      const Dense mean = transpose_times(shares.cwiseProduct(misfit));
      const Dense squares = shares.cwiseProduct(misfit.cwiseAbs2());
      const auto covariance = [&](const Dense& v) -> Dense {
        return transpose_times(squares.cwiseProduct(times(v))) - mean.dot(v) * mean;
      };
      const auto top = top_eigenvector<Dense>(covariance, mean.size(), 30, 1e-3);
      const Dense outlying =
          kept.array() * (misfit.cwiseProduct(times(top)).array() - mean.dot(top)).abs();
      for (const rpg::Index step :
           largest(outlying, share_in_round(filter.eps / 2, kept.size(), round)))
        kept[step] = 0;
    }
    return kept;
  }

 private:
  using Chunk = rpg::detail::Chunk;
  using Dense = Eigen::VectorXd;

  Dense times(const Dense& v) const {
    Dense result(scores_.cols());
    rpg::detail::for_each_chunk(pool_, scores_.cols(), [&](Chunk chunk, rpg::Index /*worker*/) {
      chunk.segment(result).noalias() = scores_.middleCols(chunk.first, chunk.size).transpose() * v;
    });
    return result;
  }

  Dense transpose_times(const Dense& u) const {
    std::vector<Dense> partial_sums;
    const auto add = [&](Chunk chunk, rpg::Index /*worker*/, Dense& sum) {
      sum.noalias() += scores_.middleCols(chunk.first, chunk.size) * chunk.segment(u);
    };
    return rpg::detail::sum_over_chunks(pool_, u.size(), scores_.rows(), partial_sums, add);
  }

  rpg::detail::ThreadPool& pool_;
  Eigen::MatrixXd scores_;  // a column for each step
};

}  // namespace bench
