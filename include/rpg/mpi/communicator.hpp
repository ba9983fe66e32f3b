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

/// Every order to play gets exactly one answer, so no rank is left waiting.
enum class Subject {
  // From rank 0:
  text,
  briefing,
  play,
  cancel,
  dismissed,  ///< Its Collector has ended.
  ended,      ///< Its World has.
  // The answers:
  played,
  dropped,
  failed,
};

struct Letter {
  Subject subject;
  std::string bytes;
};

/// Letters between ranks, for any thread. MPI's own waiting would keep a core busy, which rank 0
/// may need for its update; this sleeps.
class Post {
 public:
  explicit Post(MPI_Comm ranks) {
    MPI_Comm_dup(ranks, &ranks_);
    MPI_Comm_set_errhandler(ranks_, MPI_ERRORS_ARE_FATAL);
  }
  Post(const Post&) = delete;
  Post& operator=(const Post&) = delete;
  ~Post() { MPI_Comm_free(&ranks_); }

  void send(int rank, Subject subject, std::string_view bytes = {}) {
    if (bytes.size() > INT_MAX) throw std::length_error("rpg: over 2 GB cannot be sent to a rank");
    const std::lock_guard lock{mutex_};
    MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, rank,
             static_cast<int>(subject), ranks_);
  }

  /// Never waits, so it suits a rank that may itself be sending.
  void notify(int rank, Subject subject) {
    const std::lock_guard lock{mutex_};
    MPI_Request request{};
    MPI_Isend(nullptr, 0, MPI_BYTE, rank, static_cast<int>(subject), ranks_, &request);
    MPI_Request_free(&request);
  }

  bool has_letter(int rank) {
    const std::lock_guard lock{mutex_};
    int found = 0;
    MPI_Iprobe(rank, MPI_ANY_TAG, ranks_, &found, MPI_STATUS_IGNORE);
    return found != 0;
  }

  /// Returns true once there is a letter, or false once give_up() is true.
  template <class GiveUp>
  bool await(int rank, const GiveUp& give_up) {
    using Clock = std::chrono::steady_clock;
    const auto start = Clock::now();
    while (!has_letter(rank)) {
      if (give_up()) return false;
      std::this_thread::sleep_for(
          std::min<Clock::duration>((Clock::now() - start) / 32, std::chrono::milliseconds{1}));
    }
    return true;
  }

  /// Only one thread at a time may receive from any one rank.
  Letter receive(int rank) {
    await(rank, [] { return false; });
    const std::lock_guard lock{mutex_};
    MPI_Status status{};
    MPI_Probe(rank, MPI_ANY_TAG, ranks_, &status);
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    Letter letter{static_cast<Subject>(status.MPI_TAG), std::string(size, '\0')};
    MPI_Recv(letter.bytes.data(), size, MPI_BYTE, rank, status.MPI_TAG, ranks_, MPI_STATUS_IGNORE);
    return letter;
  }

 private:
  MPI_Comm ranks_{};
  std::mutex mutex_;
};

}  // namespace rpg::mpi::detail
