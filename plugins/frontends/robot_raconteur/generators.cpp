#include "generators.hpp"

#include <boost/scope_exit.hpp>

#include <future>
#include <memory>
#include <utility>

#include "motions.hpp"

namespace tactus::raconteur {
namespace {

using standard::robotics::trajectory::TrajectoryStatusPtr;

TrajectoryStatusPtr trajectory_status(const RobotState& state, action_status::ActionStatusCode code,
                                      std::uint32_t waypoint, double time_s) {
  auto status = make<TrajectoryStatusPtr::element_type>();
  status->seqno = state.seqno;
  status->action_status = code;
  status->current_waypoint = waypoint;
  status->trajectory_time = time_s;
  return status;
}

}  // namespace

rr::GeneratorPtr<TrajectoryStatusPtr, void> TrajectoryGenerator::submit(
    const Gateway& gateway, const standard::robotics::trajectory::JointTrajectoryPtr& sent,
    Options options) {
  const std::size_t count = sent && sent->waypoints ? sent->waypoints->size() : 0;
  BOOST_SCOPE_EXIT_ALL(&) { gateway.spare_memory().note_trajectory(count); };  // even if refused
  const auto generator = boost::make_shared<TrajectoryGenerator>(gateway, gateway.mover());
  const Result result = gateway.workers().block([&] {
    command::QueueTrajectory trajectory = trajectory_from(sent, gateway.description().joints);
    trajectory.start = options.start;
    trajectory.replace = options.replace;
    trajectory.retime = options.retime;
    return generator->queue(std::move(trajectory));
  });
  if (const Error error = error_of(result)) {
    rr::RobotRaconteurExceptionUtil::DownCastAndThrowException(*error);
  }
  return generator;
}

TrajectoryGenerator::~TrajectoryGenerator() {
  if (id_ == 0 || !waits_for_next_ || !never_ran()) return;
  gateway().submit(client(), command::CancelTrajectory{id_}, {});
}

Result TrajectoryGenerator::queue(command::QueueTrajectory trajectory) {
  if (!trajectory.waypoints.empty()) {
    last_waypoint_ = static_cast<std::uint32_t>(trajectory.waypoints.size() - 1);
    duration_s_ = trajectory.waypoints.back().time_s / gateway().state().speed_ratio;
  }
  waits_for_next_ = !trajectory.start;
  const auto tell = weakly([](ActionGenerator& self, const Result& end) { self.finish(end); });
  trajectory.on_finished = [&way = gateway(), count = trajectory.waypoints.size(),
                            tell](const Result& end) {
    way.remarks().note_trajectory(end);
    way.spare_memory().note_trajectory(count);
    tell(end);
  };
  const auto queued = std::make_shared<std::promise<Result>>();
  gateway().submit(client(), std::move(trajectory),
                   [queued](const Result& result) { queued->set_value(result); });
  Result result = queued->get_future().get();
  id_ = static_cast<TrajectoryId>(result.value.integer());
  return result;
}

void TrajectoryGenerator::start() {
  gateway().submit(client(), command::StartTrajectory{id_},
                   weakly([this](ActionGenerator& /*self*/, const Result& result) {
                     if (!result.ok()) {  // or it would hold the queue with nobody to start it
                       gateway().submit(client(), command::CancelTrajectory{id_}, {});
                       return finish(result);
                     }
                     // A client with one thread arms this one before it starts the one ahead.
                     if (is_queued(gateway().state())) answer();
                   }));
}

std::optional<Command> TrajectoryGenerator::stop_command(bool abort, bool /*started*/) const {
  return command::CancelTrajectory{id_, abort};
}

bool TrajectoryGenerator::is_queued(const RobotState& state) const {
  return state.trajectory_id != 0 && state.trajectory_id < id_;
}

TrajectoryStatusPtr TrajectoryGenerator::progress() const {
  const RobotState state = gateway().state();
  if (is_queued(state)) return trajectory_status(state, action_status::queued, 0, 0);
  if (state.trajectory_id != id_) {  // it has just ended, and its result is on the way
    return trajectory_status(state, action_status::running, last_waypoint_, duration_s_);
  }
  return trajectory_status(state, action_status::running, state.trajectory_current_waypoint,
                           state.trajectory_time_s);
}

TrajectoryStatusPtr TrajectoryGenerator::completion() const {
  return trajectory_status(gateway().state(), action_status::complete, last_waypoint_, duration_s_);
}

void HomeGenerator::start() {
  gateway().submit(client(), command::Home{}, weakly([](ActionGenerator& self, Result result) {
                     result.cause = Cause::failed;  // as clients expect, whatever the cause
                     self.finish(result);
                   }));
}

std::optional<Command> HomeGenerator::stop_command(bool abort, bool started) const {
  if (!started) return std::nullopt;
  if (abort) return command::Disable{};
  return command::Halt{};
}

}  // namespace tactus::raconteur
