#include "fs/io/port.h"

#include <sys/resource.h>

#include <condition_variable>
#include <deque>
#include <thread>

namespace steinerfs::io {
namespace {

constexpr std::size_t kMostWorkers = 8;
constexpr std::chrono::seconds kSlowFor{10};

std::size_t open_blob_limit() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  // Half of the descriptors, shared by the largest pool.
  return std::clamp<std::size_t>(limit.rlim_cur / 128, 4, 2048);
}

std::string cache_key(const std::string& name, bool for_update) {
  return for_update ? name + '\0' : name;
}

}  // namespace

// The threads are detached, since one may be stuck on its disk for ever.
struct Port::Workers {
  std::mutex mutex;
  std::condition_variable wake;
  std::deque<std::function<void()>> tasks;
  std::size_t threads = 0;
  std::size_t idle = 0;
  bool stopping = false;

  void run() {
    std::unique_lock lock(mutex);
    for (;;) {
      ++idle;
      wake.wait(lock, [this] { return stopping || !tasks.empty(); });
      --idle;
      if (tasks.empty()) return;
      std::function<void()> task = std::move(tasks.front());
      tasks.pop_front();
      lock.unlock();
      task();
      task = nullptr;  // may destroy the port, which takes the lock
      lock.lock();
    }
  }
};

Port::Port(std::string path, std::shared_ptr<Node> node)
    : path_(std::move(path)),
      node_(std::move(node)),
      workers_(std::make_shared<Workers>()),
      ring_blobs_(open_blob_limit()),
      other_blobs_(open_blob_limit()) {}

Port::~Port() {
  const std::lock_guard lock(workers_->mutex);
  workers_->stopping = true;
  workers_->wake.notify_all();
}

void Port::post(std::function<void()> task) {
  if (!node_->may_block()) {
    task();
    return;
  }
  {
    const std::lock_guard lock(workers_->mutex);
    workers_->tasks.push_back(std::move(task));
    if (workers_->tasks.size() > workers_->idle && workers_->threads < kMostWorkers) {
      std::thread([workers = workers_] { workers->run(); }).detach();
      ++workers_->threads;
    }
  }
  workers_->wake.notify_one();
}

std::shared_ptr<Blob> Port::open(const std::string& name, bool for_update) {
  const std::string key = cache_key(name, for_update);
  if (auto blob = ring_blobs_.find(key)) return *blob;
  if (auto blob = other_blobs_.find(key)) return *blob;

  const std::uint64_t forgets = forgets_;
  std::shared_ptr<Blob> blob = node_->open(name, for_update ? OpenMode::kUpdate : OpenMode::kRead);
  if (for_update) node_->sync_name(name);
  Blobs& cache = blob->ring_descriptor() >= 0 ? ring_blobs_ : other_blobs_;
  cache.put(key, blob);
  // It may have been replaced between the open and the put.
  if (forgets != forgets_) cache.erase(key);
  return blob;
}

void Port::forget(const std::string& name) {
  ++forgets_;
  for (const bool for_update : {false, true}) {
    ring_blobs_.erase(cache_key(name, for_update));
    other_blobs_.erase(cache_key(name, for_update));
  }
}

void Port::forget_all() {
  ++forgets_;
  ring_blobs_.clear();
  other_blobs_.clear();
}

void Port::release() {
  node_->unlock();
  forget_all();
  std::shared_ptr<Blob> watched;
  const std::lock_guard lock(watched_mutex_);
  watched.swap(watched_);
}

void Port::watch(const std::string& name) {
  std::shared_ptr<Blob> blob = node_->open(name, OpenMode::kRead);
  const std::lock_guard lock(watched_mutex_);
  blob.swap(watched_);
}

void Port::check() {
  const DiskSpace space = node_->check_attached();
  capacity_ = space.capacity;
  free_ = space.free;
  std::unique_lock lock(watched_mutex_);
  const std::shared_ptr<Blob> watched = watched_;
  lock.unlock();
  if (watched) watched->check_exists();
}

std::shared_ptr<Blob> Port::ring_blob(const std::string& name, bool for_update) {
  return ring_blobs_.find(cache_key(name, for_update)).value_or(nullptr);
}

void Port::begin_overdue() { ++overdue_; }

void Port::end_overdue() {
  slow_until_ = Clock::now() + kSlowFor;
  --overdue_;
}

bool Port::is_slow() const { return has_overdue() || Clock::now() < slow_until_.load(); }

}  // namespace steinerfs::io
