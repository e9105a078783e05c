// The simulated robot's ROS node, and the imperfect link behind it.
#include "sim/bridge.hpp"

#include <tactus/support/imperfect_link.hpp>

#include <iostream>
#include <thread>

#include <ros/init.h>
#include <ros/node_handle.h>

#include "options.hpp"
#include "ros/session.hpp"
#include "sim/robot.hpp"

namespace tactus::miro {
namespace {

using support::steady_now_s;

/// What is to happen when a message has crossed the link.
using Way = support::ImperfectLink<std::function<void()>>;

void deliver(Way& way) {
  while (const auto arrived = way.receive(steady_now_s())) (*arrived)();
}

template <typename Message>
Topic topic(const SimulatorOptions& options, const std::string& name) {
  return {"/miro/" + options.name + "/" + name, ros::message_traits::datatype<Message>()};
}

template <typename Message>
ros::Subscriber subscribe(ros::NodeHandle& handle, const Topic& topic, Way& up, Robot& robot) {
  const auto take = [&up, &robot](const typename Message::ConstPtr& message) {
    up.send([&robot, message] { robot.take(*message); }, steady_now_s());
  };
  return handle.subscribe<Message>(topic.name, 100, take, {}, ros::TransportHints().tcpNoDelay());
}

template <typename Message>
void publish(const ros::Publisher& publisher, const Message& message, Way& down) {
  down.send_or_lose([&publisher, message] { publisher.publish(message); }, steady_now_s());
}

}  // namespace

void run_simulator(const SimulatorOptions& options) {
  support::TruthFile truth(options.imperfections.truth_file);
  join_ros({options.master_uri, simulator_node(options.name), "127.0.0.1", [](const auto& text) {
              // The master is often a moment behind, and roscpp tries again.
              if (!text.ends_with("Retrying...")) std::cerr << "tactus-sim-miro: " + text + "\n";
            }});
  const Topic control = topic<platform_control>(options, "platform/control");
  const Topic config = topic<core_config>(options, "core/config");
  const Topic sensors = topic<platform_sensors>(options, "platform/sensors");
  const Topic state = topic<platform_state>(options, "platform/state");

  Robot robot(options);
  Way up(options.imperfections, 0);
  Way down(options.imperfections, 1);
  ros::NodeHandle handle;
  std::vector<ros::Subscriber> subscribers;
  std::vector<Topic> subscribed;
  if (!options.deaf) {
    subscribers = {subscribe<platform_control>(handle, control, up, robot),
                   subscribe<core_config>(handle, config, up, robot)};
    subscribed = {control, config};
  }
  constexpr std::uint32_t burst_length = 100;  // what a gap has held back leaves all at once
  const ros::Publisher sensors_out = handle.advertise<platform_sensors>(sensors.name, burst_length);
  const ros::Publisher state_out = handle.advertise<platform_state>(state.name, burst_length);
  stay_registered({sensors, state}, subscribed);

  // Time advances in whole ticks, so after a stall the robot goes on from where it was.
  const int slices = options.imperfections.has_ideal_link() ? 1 : 4;
  int slice = 0;
  for (auto next = Clock::now(); !asked_to_leave(); std::this_thread::sleep_until(next)) {
    next = std::max(next + tick / slices, Clock::now() - 5 * tick);
    ros::spinOnce();
    deliver(up);
    if (slice == 0) {
      robot.step(std::chrono::duration<double>(tick).count());
      robot.tell_truth(truth);
      publish(sensors_out, robot.sensors(), down);
      publish(state_out, robot.state(), down);
    }
    deliver(down);
    slice = (slice + 1) % slices;
  }
  leave_ros();
}

}  // namespace tactus::miro
