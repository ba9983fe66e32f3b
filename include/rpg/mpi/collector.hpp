#pragma once

#include <atomic>
#include <concepts>
#include <cstdint>
#include <exception>
#include <optional>
#include <rpg/core/archive.hpp>
#include <rpg/mpi/wire.hpp>
#include <rpg/mpi/world.hpp>
#include <rpg/sampling/collector.hpp>
#include <set>
#include <stdexcept>
#include <string>
#include <utility>

namespace rpg::mpi {

/// An rpg::Collector whose episodes are also played by the other ranks, one each at a time, with
/// the same bits. Every rank builds it alike. Rank 0 then trains with it, and the others call
/// `serve`.
template <Env E, Attack A = NoAttack>
class Collector : private rpg::Collector<E, A> {
  using Local = rpg::Collector<E, A>;
  static_assert(std::copy_constructible<E>, "rpg: ranks need an environment that can be copied");

 public:
  /// `options.threads` play on rank 0. If there are other ranks, 0 means one. The world must
  /// outlive the collector.
  Collector(World& world, const E& env, Adversary<A> adversary,
            const CollectorOptions& options = {})
      : Local{env, std::move(adversary), for_rank(options, world),
              world.rank() == 0 ? world.size() - 1 : 0},
        world_{world},
        options_{options} {}

  /// With no adversary.
  Collector(World& world, const E& env, const CollectorOptions& options = {})
      : Collector{world, env, Adversary<A>{}, options} {}

  Collector(const Collector&) = delete;
  Collector& operator=(const Collector&) = delete;
  ~Collector() {
    if (world_.rank() == 0 && world_.post_) tell_all(Subject::dismissed, {});
  }

  using Local::adversary;
  using Local::serialize;

  /// The next batch, on rank 0. What another rank throws arrives as a std::runtime_error.
  template <Policy P>
  requires Serializable<P> Rollout collect(const P& policy) {
    if (world_.rank() != 0) throw std::logic_error("rpg: only rank 0 collects; the others serve");
    if (world_.size() > 1) {
      detail::Tensors tensors;
      Archive archive{tensors};
      P{policy}.serialize(archive);
      tell_all(Subject::briefing,
               detail::Writer::bytes_of(options_.seed, options_.max_episode_steps, tensors));
    }
    return Local::collect(policy, [this](const Turn& turn) { return ask(turn); });
  }

  /// On any other rank: plays for rank 0 until its collector ends. `policy` need only have the
  /// shape of rank 0's, whose state it is given for each batch.
  template <Policy P>
  requires Serializable<P>
  void serve(P policy) {
    if (world_.rank() == 0) throw std::logic_error("rpg: rank 0 collects; only the others serve");
    std::optional<std::string> briefing;
    for (;;) {
      detail::Letter letter = world_.from_leader();
      if (letter.subject == Subject::dismissed || letter.subject == Subject::ended) return;
      if (letter.subject == Subject::briefing) briefing = std::move(letter.bytes);
      if (letter.subject != Subject::play) continue;
      try {
        if (briefing) adopt(*briefing, policy);
        briefing.reset();
        answer(letter.bytes, policy);
      } catch (const std::exception& error) {
        world_.post().send(0, Subject::failed, error.what());
      }
    }
  }

 private:
  using Subject = detail::Subject;
  using Turn = rpg::detail::Turn;

  static CollectorOptions for_rank(CollectorOptions options, const World& world) {
    if (world.rank() > 0 || (world.size() > 1 && options.threads == 0)) options.threads = 1;
    return options;
  }

  void tell_all(Subject subject, const std::string& bytes) {
    for (int rank = 1; rank < world_.size(); ++rank) world_.post().send(rank, subject, bytes);
  }

  std::optional<detail::Played> ask(const Turn& turn) {
    detail::Post& post = world_.post();
    const int rank = static_cast<int>(turn.seat) + 1;
    post.send(rank, Subject::play, detail::Writer::bytes_of(turn.episode, turn.permitted));
    if (!post.await(rank, [&] { return turn.cancelled.load(); }))
      post.notify(rank, Subject::cancel);

    const auto [subject, bytes] = post.receive(rank);
    if (subject == Subject::failed)
      throw std::runtime_error("rank " + std::to_string(rank) + " failed: " + bytes);
    std::optional<detail::Played> played;
    if (subject == Subject::played) detail::Reader{bytes}(played.emplace());
    return played;
  }

  template <class P>
  void adopt(const std::string& briefing, P& policy) const {
    CollectorOptions theirs;
    detail::Tensors tensors;
    detail::Reader{briefing}(theirs.seed, theirs.max_episode_steps, tensors);
    if (theirs.seed != options_.seed || theirs.max_episode_steps != options_.max_episode_steps)
      rpg::detail::refuse("its seed or max_episode_steps is not rank 0's");
    std::set<std::string> read;
    Archive archive{tensors, read};
    policy.serialize(archive);
    if (read.size() != tensors.size()) rpg::detail::refuse("its policy is not like rank 0's");
  }

  template <class P>
  void answer(const std::string& order, P& policy) {
    detail::Post& post = world_.post();
    const std::atomic<bool> never = false;
    Turn turn{0, false, 0, true, never};
    detail::Reader{order}(turn.episode, turn.permitted);
    for (; !post.has_letter(0); turn.first = false) {
      if (const auto played = Local::play(policy, turn))
        return post.send(0, Subject::played, detail::Writer::bytes_of(*played));
    }
    post.send(0, Subject::dropped);
  }

  World& world_;
  CollectorOptions options_;
};

}  // namespace rpg::mpi
