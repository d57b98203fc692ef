#include "linalg/workers.hpp"

#include <system_error>

namespace windkf::core {

Workers::Workers(Index count) {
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
  finished_.wait(lock, [&] { return done_ == tasks_; });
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
    offered_.wait(lock, [&] { return stopping_ || taken_ < tasks_; });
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
