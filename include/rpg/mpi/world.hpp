#pragma once

#include <optional>
#include <rpg/adversary/adversary.hpp>
#include <rpg/core/env.hpp>
#include <rpg/mpi/communicator.hpp>
#include <stdexcept>
#include <string>

namespace rpg::mpi {

/// The processes of a run. Each makes one, and rank 0 leads. It starts and ends MPI, unless you
/// have started it yourself, with MPI_THREAD_SERIALIZED or more. A call of MPI_Finalize ends it.
class World {
 public:
  /// MPI_COMM_NULL gives a world of this process alone, and leaves MPI untouched.
  explicit World(MPI_Comm ranks = MPI_COMM_WORLD) {
    if (ranks == MPI_COMM_NULL) return;
    int started = 0;
    int threading = 0;
    MPI_Initialized(&started);
    owns_mpi_ = started == 0;
    if (owns_mpi_) MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &threading);
    MPI_Query_thread(&threading);
    if (threading < MPI_THREAD_SERIALIZED)
      throw std::runtime_error("rpg: MPI must be started with MPI_THREAD_SERIALIZED or more");
    MPI_Comm_rank(ranks, &rank_);
    MPI_Comm_size(ranks, &size_);
    communicator_.emplace(ranks);
    // MPI_Finalize begins by deleting the attributes of MPI_COMM_SELF, while MPI still works.
    MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, on_deletion, &key_, nullptr);
    MPI_Comm_set_attr(MPI_COMM_SELF, key_, this);
  }
  World(const World&) = delete;
  World& operator=(const World&) = delete;

  /// The other ranks wait here for rank 0. If it still counts on one of them, it gets an error.
  ~World() {
    if (!communicator_) return;
    MPI_Comm_delete_attr(MPI_COMM_SELF, key_);
    MPI_Comm_free_keyval(&key_);
    if (owns_mpi_) MPI_Finalize();
  }

  int rank() const { return rank_; }
  int size() const { return size_; }

  /// Gives rank 0's text to every rank. The others get nothing if rank 0 ends without this call.
  std::optional<std::string> share(const std::string& text = {}) {
    if (rank_ == 0) {
      for (int rank = 1; rank < size_; ++rank) communicator().send(rank, Tag::text, text);
      return text;
    }
    const detail::Message message = receive_from_root();
    if (message.tag == Tag::text) return message.bytes;
    if (ended_) return {};
    throw std::logic_error("rpg: rank 0 has not called share()");
  }

 private:
  using Tag = detail::Tag;
  template <Env E, Attack A>
  friend class Collector;

  static int on_deletion(MPI_Comm /*self*/, int /*key*/, void* world, void* /*unused*/) {
    static_cast<World*>(world)->end();
    return MPI_SUCCESS;
  }

  void end() {
    for (int rank = 1; rank_ == 0 && rank < size_; ++rank)
      communicator_->send(rank, Tag::world_ended);
    while (rank_ > 0 && !ended_) {
      if (receive_from_root().tag == Tag::play)
        communicator_->send(0, Tag::failed, "it has stopped, or never called serve()");
    }
    communicator_.reset();
  }

  detail::Communicator& communicator() {
    if (!communicator_) throw std::logic_error("rpg: MPI_Finalize has ended this World");
    return *communicator_;
  }

  detail::Message receive_from_root() {
    if (ended_) return {Tag::world_ended, {}};
    detail::Message message = communicator_->receive(0);
    ended_ = message.tag == Tag::world_ended;
    return message;
  }

  int rank_ = 0;
  int size_ = 1;
  int key_ = MPI_KEYVAL_INVALID;
  bool owns_mpi_ = false;
  bool ended_ = false;
  std::optional<detail::Communicator> communicator_;
};

}  // namespace rpg::mpi
