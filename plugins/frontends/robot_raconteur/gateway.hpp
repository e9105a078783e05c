#pragma once

#include <tactus/frontend.hpp>

#include <string>
#include <utility>
#include <vector>

#include "clients.hpp"
#include "library.hpp"
#include "login.hpp"
#include "workers.hpp"

namespace tactus::raconteur {

/// The exception that the public drivers raise for the same cause; null for success.
inline Error error_of(const Result& result) {
  if (result.ok()) return nullptr;
  switch (result.cause) {
    case Cause::invalid_argument:
      return boost::make_shared<rr::InvalidArgumentException>(result.reason);
    case Cause::wrong_mode:
    case Cause::not_ready:
    case Cause::not_owner: return boost::make_shared<rr::InvalidOperationException>(result.reason);
    case Cause::busy: return boost::make_shared<rr::MemberBusyException>(result.reason);
    case Cause::unsupported: return boost::make_shared<rr::NotImplementedException>(result.reason);
    case Cause::stopped: return boost::make_shared<rr::OperationAbortedException>(result.reason);
    case Cause::none:
    case Cause::failed: break;
  }
  return boost::make_shared<rr::OperationFailedException>(result.reason);
}

/// The way from all of one robot's services to the engine. It decides who may command.
class Gateway {
 public:
  Gateway(Engine& engine, std::size_t index, Clients& clients, Workers& workers)
      : engine_(engine), index_(index), clients_(clients), workers_(workers) {}

  Engine& engine() const { return engine_; }
  std::size_t index() const { return index_; }
  Clients& clients() const { return clients_; }
  Workers& workers() const { return workers_; }
  const RobotInfo& info() const { return engine_.robots()[index_]; }
  const Description& description() const { return info().description; }
  RobotState state() const { return engine_.state(index_); }

  /// Before clients connect. A lock on any of the robot's services then holds for all of them.
  void add_service(const rr::ServerContextPtr& service) {
    if (service->RequireValidUser()) guarded_.emplace_back(service);
  }

  /// The caller; throws unless it may stop the robot.
  ClientId stopper() const {
    if (!guarded_.empty() &&
        !Login::may_command(*rr::ServerEndpoint::GetCurrentAuthenticatedUser())) {
      throw rr::PermissionDeniedException("this user is read-only");
    }
    return clients_.caller()->id;
  }

  /// The caller; throws unless it may command the robot.
  ClientId commander() const {
    const ClientId client = stopper();
    for (const auto& guarded : guarded_) {
      const rr::ServerContextPtr service(guarded);
      const std::string holder = service->GetObjectLockUsername(service->GetServiceName());
      if (!holder.empty() &&
          holder != rr::ServerEndpoint::GetCurrentAuthenticatedUser()->GetUsername()) {
        throw rr::ObjectLockedException("the robot is locked by " + holder);
      }
    }
    return client;
  }

  void submit(ClientId client, Command command, Completion completion) const {
    engine_.submit(index_, client, std::move(command), std::move(completion));
  }

  /// Submits a command and answers a call with its outcome.
  void answer(ClientId client, Command command, Done done) const {
    submit(client, std::move(command),
           [done = std::move(done)](const Result& result) { done(error_of(result)); });
  }

 private:
  Engine& engine_;
  std::size_t index_;
  Clients& clients_;
  Workers& workers_;
  std::vector<boost::weak_ptr<rr::ServerContext>> guarded_;
};

}  // namespace tactus::raconteur
