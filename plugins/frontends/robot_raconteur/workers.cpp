#include "workers.hpp"

namespace tactus::raconteur {
namespace {

constexpr std::size_t free_threads = 3;
constexpr std::size_t max_blocked = 64;

}  // namespace

Workers::Workers(const rr::RobotRaconteurNodePtr& node)
    : pool_(boost::make_shared<rr::ThreadPool>(node)) {
  pool_->SetThreadPoolCount(free_threads + 1);
  node->SetThreadPool(pool_);
}

Workers::Blocked::Blocked(Workers& workers) : workers_(workers) {
  const std::lock_guard lock(workers.mutex_);
  if (workers.blocked_ == max_blocked) {
    throw rr::MemberBusyException("too many logins and trajectories are being checked at once");
  }
  const std::size_t wanted = free_threads + workers.blocked_ + 1;
  if (wanted > workers.pool_->GetThreadPoolCount()) workers.pool_->SetThreadPoolCount(wanted);
  ++workers.blocked_;
}

Workers::Blocked::~Blocked() {
  const std::lock_guard lock(workers_.mutex_);
  --workers_.blocked_;
}

}  // namespace tactus::raconteur
