#include "linalg/workers.hpp"

#include <chrono>
#include <system_error>

namespace windkf::core {
namespace {

// A processor that has gone to sleep is slow to wake, so a thread first stays awake for a moment.
template <typename Ready>
void await(std::condition_variable& signal, std::unique_lock<std::mutex>& lock, Ready ready) {
  using Clock = std::chrono::steady_clock;
  for (const auto until = Clock::now() + std::chrono::milliseconds(3); !ready() && Clock::now() < until; lock.lock()) {
    lock.unlock();
    std::this_thread::yield();
  }
  signal.wait(lock, ready);
}

}  // namespace

Workers::Workers(Index count) : rooms_(new Room[std::size_t(std::max<Index>(count, 1))]) {
  threads_.reserve(std::size_t(count));
  try {
    for (Index worker = 1; worker < count; ++worker) threads_.emplace_back(&Workers::serve, this, worker);
  } catch (const std::system_error&) {
    // The system allows no more threads. Those that there are give the same results.
  }
}

void Workers::run(Index tasks, void* job, Call call) {
  std::unique_lock lock(mutex_);
  job_ = job;
  call_ = call;
  tasks_ = tasks;
  taken_ = done_ = 0;
  offered_.notify_all();
  take_tasks(0, lock);
  await(finished_, lock, [&] { return done_ == tasks_; });
}

void Workers::take_tasks(Index worker, std::unique_lock<std::mutex>& lock) {
  while (taken_ < tasks_) {
    const Index task = taken_++;
    lock.unlock();
    call_(job_, task, worker);
    lock.lock();
    if (++done_ == tasks_) finished_.notify_one();
  }
}

void Workers::serve(Index worker) {
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    take_tasks(worker, lock);
    await(offered_, lock, [&] { return stopping_ || taken_ < tasks_; });
  }
}

Workers::~Workers() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  offered_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

}  // namespace windkf::core
