#pragma once

#include <tactus/frontend.hpp>

#include <memory>
#include <vector>

#include "clients.hpp"
#include "library.hpp"
#include "remarks.hpp"
#include "spare_memory.hpp"
#include "workers.hpp"

namespace tactus::raconteur {

/// The exception that the public drivers raise for the same cause; null for success.
Error error_of(const Result& result);

/// The same, except that clients expect a jog to be "aborted" by a robot that is not ready.
Error error_of_jog(Result result);

/// The way from all of one robot's services to the engine. It decides who may command.
class Gateway {
 public:
  Gateway(Engine& engine, std::size_t index, Clients& clients, Workers& workers,
          SpareMemory& spare_memory)
      : engine_(engine),
        index_(index),
        clients_(clients),
        workers_(workers),
        spare_memory_(spare_memory) {}

  Engine& engine() const { return engine_; }
  std::size_t index() const { return index_; }
  Clients& clients() const { return clients_; }
  Workers& workers() const { return workers_; }
  SpareMemory& spare_memory() const { return spare_memory_; }
  Remarks& remarks() const { return *remarks_; }
  const RobotInfo& info() const { return engine_.robots()[index_]; }
  const Description& description() const { return info().description; }
  RobotState state() const { return engine_.state(index_); }

  /// Before clients connect. A lock on any of the robot's services then holds for all of them.
  void add_service(const rr::ServerContextPtr& service);

  /// The caller; throws unless it may stop the robot.
  ClientId stopper() const;

  /// The caller; throws unless it may command the robot.
  ClientId commander() const;

  /// Like commander(). A script has a connection to each of a robot's two services, so either may
  /// carry on a motion that the other owns.
  ClientId mover() const;

  void submit(ClientId client, Command command, Completion completion) const;

  /// Submits a command and answers a call with its outcome.
  void answer(ClientId client, Command command, Done done) const;

 private:
  Engine& engine_;
  std::size_t index_;
  Clients& clients_;
  Workers& workers_;
  SpareMemory& spare_memory_;
  std::shared_ptr<Remarks> remarks_ = std::make_shared<Remarks>();
  std::vector<boost::weak_ptr<rr::ServerContext>> guarded_;
};

}  // namespace tactus::raconteur
