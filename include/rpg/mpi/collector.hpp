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

  /// A collector with no adversary.
  Collector(World& world, const E& env, const CollectorOptions& options = {})
      : Collector{world, env, Adversary<A>{}, options} {}

  Collector(const Collector&) = delete;
  Collector& operator=(const Collector&) = delete;
  ~Collector() {
    if (world_.rank() == 0 && world_.communicator_) send_to_all(Tag::collector_ended, {});
  }

  using Local::adversary;
  using Local::is_paused;
  using Local::serialize;

  /// The next batch, on rank 0. What another rank throws arrives as a std::runtime_error.
  template <Policy P>
  requires Serializable<P> Rollout collect(const P& policy, Index steps_left = Local::no_end) {
    if (world_.rank() != 0) throw std::logic_error("rpg: only rank 0 collects; the others serve");
    if (world_.size() > 1) {
      detail::Tensors tensors;
      Archive archive{tensors};
      P{policy}.serialize(archive);
      send_to_all(Tag::policy, detail::Writer::bytes_of(options_.seed, options_.max_episode_steps,
                                                        options_.noise_correlation, tensors));
    }
    return Local::collect_with(policy, steps_left,
                               [this](const Slice& slice) { return play_remotely(slice); });
  }

  /// On any other rank: plays for rank 0 until its collector ends. `policy` need only have the
  /// shape of rank 0's, whose state it is given for each batch.
  template <Policy P>
  requires Serializable<P>
  void serve(P policy) {
    if (world_.rank() == 0) throw std::logic_error("rpg: rank 0 collects; only the others serve");
    std::optional<std::string> saved_policy;
    for (;;) {
      detail::Message message = world_.receive_from_root();
      if (message.tag == Tag::collector_ended || message.tag == Tag::world_ended) return;
      if (message.tag == Tag::policy) saved_policy = std::move(message.bytes);
      if (message.tag != Tag::play) continue;
      try {
        if (saved_policy) restore_policy(*saved_policy, policy);
        saved_policy.reset();
        play_for_root(message.bytes, policy);
      } catch (const std::exception& error) {
        world_.communicator().send(0, Tag::failed, error.what());
      }
    }
  }

 private:
  using Tag = detail::Tag;
  using Slice = rpg::detail::Slice;

  static CollectorOptions for_rank(CollectorOptions options, const World& world) {
    if (options.continuing && world.size() > 1)
      rpg::detail::refuse("a continuing task is played in one environment, and so on one rank");
    if (world.rank() > 0 || (world.size() > 1 && options.threads == 0)) options.threads = 1;
    return options;
  }

  void send_to_all(Tag tag, const std::string& bytes) {
    for (int rank = 1; rank < world_.size(); ++rank) world_.communicator().send(rank, tag, bytes);
  }

  std::optional<detail::EpisodeRecord> play_remotely(const Slice& slice) {
    detail::Communicator& communicator = world_.communicator();
    const int rank = static_cast<int>(slice.slot) + 1;
    communicator.send(rank, Tag::play, detail::Writer::bytes_of(slice.episode, slice.permitted));
    if (!communicator.await(rank, [&] { return slice.cancelled.load(); }))
      communicator.notify(rank, Tag::cancel);

    const auto [tag, bytes] = communicator.receive(rank);
    if (tag == Tag::failed)
      throw std::runtime_error("rank " + std::to_string(rank) + " failed: " + bytes);
    std::optional<detail::EpisodeRecord> played;
    if (tag == Tag::played) detail::Reader{bytes}(played.emplace());
    return played;
  }

  template <class P>
  void restore_policy(const std::string& saved_policy, P& policy) const {
    CollectorOptions theirs;
    detail::Tensors tensors;
    detail::Reader{saved_policy}(theirs.seed, theirs.max_episode_steps, theirs.noise_correlation,
                                 tensors);
    if (theirs.seed != options_.seed || theirs.max_episode_steps != options_.max_episode_steps ||
        theirs.noise_correlation != options_.noise_correlation)
      rpg::detail::refuse("its seed, max_episode_steps or noise_correlation is not rank 0's");
    std::set<std::string> read;
    Archive archive{tensors, read};
    policy.serialize(archive);
    if (read.size() != tensors.size()) rpg::detail::refuse("its policy is not like rank 0's");
  }

  template <class P>
  void play_for_root(const std::string& request, P& policy) {
    detail::Communicator& communicator = world_.communicator();
    const std::atomic<bool> never = false;
    Slice slice{0, false, 0, true, never};
    detail::Reader{request}(slice.episode, slice.permitted);
    for (; !communicator.has_message(0); slice.first = false) {
      if (const auto played = Local::play(policy, slice))
        return communicator.send(0, Tag::played, detail::Writer::bytes_of(*played));
    }
    communicator.send(0, Tag::dropped);
  }

  World& world_;
  CollectorOptions options_;
};

}  // namespace rpg::mpi
