#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <rpg/core/env.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/thread_pool.hpp>
#include <type_traits>
#include <utility>
#include <vector>

// How an environment is held: a simulator as a copy, and a device by reference or by ownership.

namespace rpg::detail {

/// Points to an environment. A copy of the handle copies a simulator, and shares a device.
template <Env E>
class EnvHandle {
 public:
  static EnvHandle copy_of(const E& env) {
    EnvHandle handle = made_by([&] { return env; });
    handle.copy_ = copy_of;
    return handle;
  }

  template <class Make>
  static EnvHandle made_by(Make&& make) {
    struct alignas(64) Owned {  // a cache line to itself, as it is written at every step
      explicit Owned(Make& make) : env(make()) {}
      E env;
    };
    const auto owned = std::make_shared<Owned>(make);
    return EnvHandle{std::shared_ptr<E>{owned, &owned->env}};
  }

  static EnvHandle borrowing(E& env) {
    return EnvHandle{std::shared_ptr<E>{std::shared_ptr<E>{}, &env}};
  }

  EnvHandle(const EnvHandle& other)
      : env_{other.copy_ != nullptr ? other.copy_(*other.env_).env_ : other.env_},
        copy_{other.copy_} {}
  EnvHandle& operator=(const EnvHandle& other) { return *this = EnvHandle{other}; }
  EnvHandle(EnvHandle&&) noexcept = default;
  EnvHandle& operator=(EnvHandle&&) noexcept = default;
  ~EnvHandle() = default;

  E& operator*() const { return *env_; }
  E* operator->() const { return env_.get(); }

 private:
  explicit EnvHandle(std::shared_ptr<E> env) : env_{std::move(env)} {}

  std::shared_ptr<E> env_;
  EnvHandle (*copy_)(const E&) = nullptr;
};

template <class Source>
concept MakesEnv = !Env<std::remove_cvref_t<Source>> && std::invocable<Source&> &&
                   Env<std::invoke_result_t<Source&>>;

/// Its `type` is the device that a Source stands for, if it stands for one.
template <class Source>
struct DeviceType {};
template <Env E>
requires(!std::copy_constructible<E>) struct DeviceType<E> {
  using type = E;
};
template <Env E>
struct DeviceType<std::reference_wrapper<E>> {
  using type = E;
};
template <MakesEnv Make>
struct DeviceType<Make> {
  using type = std::invoke_result_t<Make&>;
};

template <class Source>
using DeviceOf = typename DeviceType<std::remove_cvref_t<Source>>::type;

template <class Source, class E>
concept SourceOf = std::same_as<DeviceOf<Source>, E>;

/// How many devices play, when the user has asked for so many threads.
template <class Source>
Index device_count(Index threads) {
  if (MakesEnv<Source>) return ThreadPool{threads}.size();
  if (threads != 0 && threads != 1) {
    refuse("threads is ", threads, ", but one device plays on one thread; for more, give the ",
           "Collector a function that makes a device");
  }
  return 1;
}

template <Env E, class Source>
std::vector<EnvHandle<E>> devices_from(Source&& source, Index count) {
  std::vector<EnvHandle<E>> devices;
  if constexpr (MakesEnv<Source>) {
    while (std::ssize(devices) < count) devices.push_back(EnvHandle<E>::made_by(source));
  } else if constexpr (std::same_as<Source, E>) {
    devices.push_back(EnvHandle<E>::made_by([&] { return std::forward<Source>(source); }));
  } else {
    static_assert(std::convertible_to<Source, E&>, "rpg: a device must not be const");
    devices.push_back(EnvHandle<E>::borrowing(source));
  }
  return devices;
}

}  // namespace rpg::detail
