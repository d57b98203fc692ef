// Threads that share out the tasks of a loop.
#pragma once

#include <algorithm>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "linalg/matrix.hpp"

namespace windkf::core {

// Where a worker packs some rows of a matrix, to keep them in its second cache.
struct Room {
  static constexpr Index kRows = 384;
  alignas(64) unsigned char bytes[612 * 1024];
};

// The calling thread is worker 0, so a team of one starts no thread. Only the constructor allocates.
class Workers {
 public:
  explicit Workers(Index count);
  ~Workers();

  Index count() const { return Index(threads_.size()) + 1; }
  Room& room(Index worker) { return rooms_[std::size_t(worker)]; }

  // Calls work(task, worker) for each task below `tasks`, and returns when all are done. `work` must not throw.
  template <typename Work>
  void share(Index tasks, Work work) {
    run(tasks, &work, [](void* job, Index task, Index worker) { (*static_cast<Work*>(job))(task, worker); });
  }

 private:
  using Call = void (*)(void* job, Index task, Index worker);

  void run(Index tasks, void* job, Call call);
  void take_tasks(Index worker, std::unique_lock<std::mutex>& lock);
  void serve(Index worker);

  std::vector<std::thread> threads_;
  std::unique_ptr<Room[]> rooms_;
  std::mutex mutex_;
  std::condition_variable offered_, finished_;
  void* job_ = nullptr;
  Call call_ = nullptr;
  Index tasks_ = 0, taken_ = 0, done_ = 0;
  bool stopping_ = false;
};

// Calls work(first, count, worker) for one run of `size` columns after another, on the team if there is one.
template <typename Work>
void over_panels(Workers* team, Index size, Work work) {
  constexpr Index kWidth = 64;
  const Index panels = (size + kWidth - 1) / kWidth;
  const auto panel = [&](Index k, Index worker) { work(k * kWidth, std::min(kWidth, size - k * kWidth), worker); };
  if (team && panels > 1) return team->share(panels, panel);
  for (Index k = 0; k < panels; ++k) panel(k, 0);
}

}  // namespace windkf::core
