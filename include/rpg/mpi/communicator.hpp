#pragma once

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <climits>
#include <mutex>
#include <stdexcept>
#include <string>
#include <string_view>
#include <thread>

namespace rpg::mpi::detail {

/// What a message says. Each request to play gets exactly one reply, so no rank is left waiting.
enum class Tag {
  // Rank 0 sends these.
  text,             ///< The text of World::share.
  policy,           ///< The policy for the next batch.
  play,             ///< A request to play an episode.
  cancel,           ///< That episode is no longer needed.
  collector_ended,  ///< Rank 0's Collector has been destroyed.
  world_ended,      ///< Rank 0's World has been destroyed.
  // The other ranks reply with these.
  played,   ///< The record of the episode.
  dropped,  ///< The episode was cancelled.
  failed,   ///< The message of an exception.
};

struct Message {
  Tag tag;
  std::string bytes;
};

/// Carries messages between ranks, and may be used from any thread. It sleeps while it waits. MPI's
/// own waiting would keep a core busy, which rank 0 may need for its update.
class Communicator {
 public:
  explicit Communicator(MPI_Comm ranks) {
    MPI_Comm_dup(ranks, &ranks_);
    MPI_Comm_set_errhandler(ranks_, MPI_ERRORS_ARE_FATAL);
  }
  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;
  ~Communicator() { MPI_Comm_free(&ranks_); }

  void send(int rank, Tag tag, std::string_view bytes = {}) {
    if (bytes.size() > INT_MAX) throw std::length_error("rpg: over 2 GB cannot be sent to a rank");
    const std::lock_guard lock{mutex_};
    MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, rank, static_cast<int>(tag),
             ranks_);
  }

  /// Never waits, so it suits a rank that may itself be sending.
  void notify(int rank, Tag tag) {
    const std::lock_guard lock{mutex_};
    MPI_Request request{};
    MPI_Isend(nullptr, 0, MPI_BYTE, rank, static_cast<int>(tag), ranks_, &request);
    MPI_Request_free(&request);
  }

  bool has_message(int rank) {
    const std::lock_guard lock{mutex_};
    int found = 0;
    MPI_Iprobe(rank, MPI_ANY_TAG, ranks_, &found, MPI_STATUS_IGNORE);
    return found != 0;
  }

  /// Returns true once there is a message, or false once give_up() is true.
  template <class GiveUp>
  bool await(int rank, const GiveUp& give_up) {
    using Clock = std::chrono::steady_clock;
    const auto start = Clock::now();
    while (!has_message(rank)) {
      if (give_up()) return false;
      std::this_thread::sleep_for(
          std::min<Clock::duration>((Clock::now() - start) / 32, std::chrono::milliseconds{1}));
    }
    return true;
  }

  /// Only one thread at a time may receive from any one rank.
  Message receive(int rank) {
    await(rank, [] { return false; });
    const std::lock_guard lock{mutex_};
    MPI_Status status{};
    MPI_Probe(rank, MPI_ANY_TAG, ranks_, &status);
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    Message message{static_cast<Tag>(status.MPI_TAG), std::string(size, '\0')};
    MPI_Recv(message.bytes.data(), size, MPI_BYTE, rank, status.MPI_TAG, ranks_, MPI_STATUS_IGNORE);
    return message;
  }

 private:
  MPI_Comm ranks_{};
  std::mutex mutex_;
};

}  // namespace rpg::mpi::detail
