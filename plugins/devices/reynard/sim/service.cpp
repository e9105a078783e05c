#include "service.hpp"

#include <experimental__reynard_the_robot_stubskel.h>

#include <atomic>
#include <boost/thread/synchronized_value.hpp>
#include <chrono>
#include <cstdlib>
#include <thread>

#include "model.hpp"
#include "radio.hpp"

namespace tactus::reynard {
namespace {

namespace rr = RobotRaconteur;
namespace service = experimental::reynard_the_robot;
using Array = rr::RRArrayPtr<double>;
using support::steady_now_s;

Array base_of(const Joints& joints) { return rr::AttachRRArrayCopy(joints.data(), base_joints); }

Array arm_of(const Joints& joints) {
  return rr::AttachRRArrayCopy(&joints[base_joints], all_joints - base_joints);
}

/// The library calls the members on many threads.
class SimulatedReynard final : public service::Reynard_default_impl {
 public:
  explicit SimulatedReynard(const ServiceOptions& options)
      : options_(options), radio_(options.imperfections), truth_(options.imperfections.truth_file) {
    model()->body = support::ImperfectBody(options.imperfections);
    const Color orange{0.929, 0.49, 0.192};
    rrvar_color = rr::AttachRRArrayCopy(orange.data(), orange.size());
  }

  Array get_robot_position() override { return base_of(ask_position()); }
  Array getf_arm_position() override { return arm_of(ask_position()); }

  void set_color(const Array& color) override {
    const auto outside = [](double part) { return part < 0 || part > 1; };
    if (!color || color->size() != 3 || std::any_of(color->begin(), color->end(), outside)) {
      throw rr::InvalidArgumentException("a colour is three numbers from 0 to 1");
    }
    radio_.call([&] { Reynard_default_impl::set_color(color); });
  }

  void drive_robot(double x, double y, double timeout_s, rr::rr_bool wait) override {
    radio_.call([&] { model()->drive(Model::base, {x, y}, timeout_s, steady_now_s()); });
    if (wait.value != 0) wait_out(timeout_s);
  }

  void drive_arm(double q1, double q2, double q3, double timeout_s, rr::rr_bool wait) override {
    radio_.call([&] { model()->drive(Model::arm, {q1, q2, q3}, timeout_s, steady_now_s()); });
    if (wait.value != 0) wait_out(timeout_s);
  }

  void teleport(double x, double y) override {
    if (std::abs(x) > upper_limits[0] || std::abs(y) > upper_limits[1]) {
      throw rr::InvalidArgumentException("x must be within 1 m of zero, and y within 0.5 m");
    }
    radio_.call([&] { model()->jump(Model::base, {x, y}); });
  }

  void setf_arm_position(double q1, double q2, double q3) override {
    radio_.call([&] { model()->jump(Model::arm, {q1, q2, q3}); });
  }

  void say(const std::string& message) override {
    radio_.call([] {});
    if (options_.echo) rrvar_new_message(message);
  }

  void step() {
    model()->body.blocked = support::is_blocked(options_.imperfections);
    model()->step(steady_now_s());
    const Model now = *model();
    std::vector<support::TrueJoint> joints;
    for (const char* name : {"forward", "left", "q1", "q2", "q3"}) {
      joints.push_back({name, now.position()[joints.size()], now.actual_velocity()[joints.size()]});
    }
    truth_.write(steady_now_s(), joints, {now.position()[0], now.position()[1], 0});
  }

  void send_state() {
    const WireUnits units = options_.si_state ? metres_and_radians : millimetres_and_degrees;
    const Joints position = units.from_si(model()->noisy_position());
    const Joints velocity = units.from_si(model()->velocity());
    const service::ReynardStatePtr state(new service::ReynardState);
    state->time = steady_now_s();
    state->robot_position = base_of(position);
    state->arm_position = arm_of(position);
    state->robot_velocity = base_of(velocity);
    state->arm_velocity = arm_of(velocity);
    radio_.push([this, state] { rrvar_state->SetOutValue(state); });
  }

  void deliver() { radio_.deliver(steady_now_s()); }

  /// Releases the calls that wait, or the node could not shut down.
  void close() {
    closed_ = true;
    radio_.close();
  }

 private:
  boost::strict_lock_ptr<Model> model() { return model_.synchronize(); }

  Joints ask_position() {
    Joints position{};
    radio_.call([&] { position = model()->noisy_position(); });
    return position;
  }

  void wait_out(double timeout_s) const {
    for (const double end_s = steady_now_s() + timeout_s; steady_now_s() < end_s && !closed_;) {
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
  }

  ServiceOptions options_;
  Radio radio_;
  support::TruthFile truth_;
  boost::synchronized_value<Model> model_;
  std::atomic<bool> closed_ = false;
};

}  // namespace

struct Service::Parts {
  explicit Parts(const ServiceOptions& options)
      : reynard(boost::make_shared<SimulatedReynard>(options)) {}

  ~Parts() {
    reynard->close();
    node->Shutdown();
  }

  boost::shared_ptr<SimulatedReynard> reynard;
  rr::RobotRaconteurNodePtr node = boost::make_shared<rr::RobotRaconteurNode>();
  boost::shared_ptr<rr::TcpTransport> transport;
};

Service::Service(const ServiceOptions& options) : parts_(std::make_unique<Parts>(options)) {
  setenv("ROBOTRACONTEUR_TCP_SERVER_REUSEADDR", "1", 1);  // the library has no other switch for it
  const rr::RobotRaconteurNodePtr& node = parts_->node;
  node->SetLogLevel(rr::RobotRaconteur_LogLevel_Disable);
  node->Init();
  // Each call that crosses an imperfect link holds a thread.
  if (!options.imperfections.has_ideal_link()) node->SetThreadPoolCount(64);
  node->SetNodeName("experimental.reynard_the_robot");
  node->RegisterServiceType(boost::make_shared<service::experimental__reynard_the_robotFactory>());
  node->RegisterService("reynard", "experimental.reynard_the_robot", parts_->reynard);
  send_state();

  parts_->transport = boost::make_shared<rr::TcpTransport>(node);
  parts_->transport->SetAcceptWebSockets(false);
  node->RegisterTransport(parts_->transport);
  const boost::asio::ip::tcp::endpoint loopback(boost::asio::ip::address_v4::loopback(),
                                                options.port);
  parts_->transport->StartServer(std::vector{loopback});
}

Service::~Service() = default;

std::uint16_t Service::port() const {
  return static_cast<std::uint16_t>(parts_->transport->GetListenPort());
}

void Service::step() { parts_->reynard->step(); }
void Service::send_state() { parts_->reynard->send_state(); }
void Service::deliver() { parts_->reynard->deliver(); }

}  // namespace tactus::reynard
