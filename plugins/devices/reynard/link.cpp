#include "link.hpp"

#include <experimental__reynard_the_robot_stubskel.h>

#include <tactus/support/raconteur_client.hpp>

#include <boost/locale/encoding_utf.hpp>
#include <mutex>
#include <utility>

namespace tactus::reynard {
namespace {

namespace rr = RobotRaconteur;
namespace service = experimental::reynard_the_robot;
using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;
using Array = rr::RRArrayPtr<double>;
using Error = rr::RobotRaconteurExceptionPtr;
using support::Reply;
using Stub = service::Reynard_stub;
using StateWire = rr::WireConnectionPtr<service::ReynardStatePtr>;

constexpr auto shortest_connect_timeout = 3s;

template <std::size_t Length>
std::array<double, Length> numbers_of(const Array& array) {
  if (!array || array->size() != Length) {
    throw std::runtime_error("Reynard sent " + std::to_string(array ? array->size() : 0) +
                             " numbers in place of " + std::to_string(Length));
  }
  std::array<double, Length> numbers{};
  std::copy_n(array->data(), Length, numbers.begin());
  return numbers;
}

/// A handler that puts `Length` numbers into the result, from `first` on.
template <std::size_t Length, typename Result>
auto numbers_into(const Reply<Result>& reply, std::size_t first = 0) {
  return [reply, first](const Array& array, const Error& error) {
    reply.take(error, [&](Result& result) {
      std::copy_n(numbers_of<Length>(array).begin(), Length, &result[first]);
    });
  };
}

Joints joints_of(const Array& base, const Array& arm) {
  const auto [x, y] = numbers_of<2>(base);
  const auto [q1, q2, q3] = numbers_of<3>(arm);
  return {x, y, q1, q2, q3};
}

/// Drops what is not UTF-8, such as a character that the length limit has cut in two.
std::string clean_text(const std::string& message) {
  std::string text = message.substr(0, Link::max_message_bytes);
  text.erase(std::remove(text.begin(), text.end(), '\0'), text.end());
  return boost::locale::conv::utf_to_utf<char>(text);
}

/// What Reynard sends unasked, on its way from the node's thread to the link's.
class Inbox {
 public:
  void put_state(const service::ReynardStatePtr& state) {
    const std::scoped_lock lock(mutex_);
    state_ = state;
  }

  service::ReynardStatePtr take_state() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(state_, nullptr);
  }

  void put_message(const std::string& message) {
    const std::scoped_lock lock(mutex_);
    if (messages_.texts.size() < Link::max_unread_messages) {
      messages_.texts.push_back(clean_text(message));
    } else {
      messages_.overflowed = true;
    }
  }

  Link::Messages take_messages() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(messages_, {});
  }

 private:
  std::mutex mutex_;
  service::ReynardStatePtr state_;
  Link::Messages messages_;
};

/// The node owns the stub.
void find_reynard(rr::RobotRaconteurNode& node, const std::string& url, Clock::duration timeout,
                  const Reply<boost::weak_ptr<Stub>>& reply) {
  node.RegisterServiceType(boost::make_shared<service::experimental__reynard_the_robotFactory>());
  node.RegisterTransport(boost::make_shared<rr::TcpTransport>(node.shared_from_this()));
  const auto found = [reply](const rr::RRObjectPtr& object, const Error& error) {
    const auto stub = boost::dynamic_pointer_cast<Stub>(object);
    if (error || stub) {
      reply(stub, error);
    } else {
      reply(boost::make_shared<rr::ConnectionException>("that service is not Reynard"));
    }
  };
  node.AsyncConnectService(url, "", {}, {}, "", found, static_cast<std::int32_t>(timeout / 1ms));
}

/// The stub owns the wire.
void subscribe(Stub& reynard, const std::shared_ptr<Inbox>& inbox, const Reply<>& reply) {
  reynard.get_new_message().connect(
      [inbox](const std::string& message) { inbox->put_message(message); });
  reynard.get_state()->AsyncConnect([inbox, reply](const StateWire& wire, const Error& error) {
    if (wire) {
      wire->WireValueChanged.connect(
          [inbox](const StateWire& /*wire*/, const service::ReynardStatePtr& state,
                  const rr::TimeSpec& /*sent*/) { inbox->put_state(state); });
    }
    reply(error);
  });
}

}  // namespace

std::optional<std::string> url_problem(const std::string& url) {
  return support::raconteur_url_problem(url, "rr+tcp://127.0.0.1:29200?service=reynard");
}

struct Link::Parts {
  Parts(std::string address, Clock::duration patience, std::function<bool()> closing)
      : url(std::move(address)), timeout(patience), client("Reynard", std::move(closing)) {}

  std::string url;
  Clock::duration timeout;
  support::RaconteurClient client;
  boost::weak_ptr<Stub> reynard;
  std::shared_ptr<Inbox> inbox;

  template <typename Result, typename Calls>
  Call<Result> call(const Reply<Result>& reply, const Calls& calls) {
    return client.call(reynard, reply, calls);
  }
};

Link::Link(std::string url, std::chrono::nanoseconds timeout, std::function<bool()> closing)
    : parts_(std::make_unique<Parts>(std::move(url), timeout, std::move(closing))) {}

Link::~Link() = default;

void Link::connect() {
  const std::string attempt = "cannot connect to " + parts_->url;
  const auto timeout = std::max<Clock::duration>(parts_->timeout, shortest_connect_timeout);
  const auto deadline = Clock::now() + timeout;

  parts_->client.open(attempt);
  parts_->inbox = std::make_shared<Inbox>();

  const auto find = [url = parts_->url, timeout](rr::RobotRaconteurNode& node, const auto& reply) {
    find_reynard(node, url, timeout, reply);
  };
  parts_->reynard = parts_->client.await(
      parts_->client.call(Reply<boost::weak_ptr<Stub>>(attempt), find), attempt, deadline);

  const auto subscribe_inbox = [inbox = parts_->inbox](Stub& stub, const auto& reply) {
    subscribe(stub, inbox, reply);
  };
  parts_->client.await(parts_->call(Reply<>(attempt), subscribe_inbox), attempt, deadline);
}

void Link::stop() {
  parts_->client.await(drive(at_rest), "drive_robot", Clock::now() + parts_->timeout);
}

void Link::disconnect() { parts_->client.close(); }

std::optional<State> Link::take_state() {
  const service::ReynardStatePtr state = parts_->inbox->take_state();
  if (!state) return std::nullopt;
  return State{joints_of(state->robot_position, state->arm_position),
               joints_of(state->robot_velocity, state->arm_velocity)};
}

Link::Messages Link::take_messages() { return parts_->inbox->take_messages(); }

Call<Joints> Link::position() {
  // The stub itself keeps one of the getters private.
  const auto calls = [](service::async_Reynard& getters, const auto& reply) {
    getters.async_get_robot_position(numbers_into<base_joints>(reply));
    getters.async_getf_arm_position(numbers_into<all_joints - base_joints>(reply, base_joints));
  };
  return parts_->call(Reply<Joints>("robot_position", 2), calls);
}

Call<> Link::drive(const Joints& velocity) {
  return parts_->call(Reply<>("drive_robot", 2), [velocity](Stub& reynard, const auto& reply) {
    const auto [x, y, q1, q2, q3] = velocity;
    const rr::rr_bool wait = 0;
    reynard.async_drive_robot(x, y, drive_timeout_s, wait, reply);
    reynard.async_drive_arm(q1, q2, q3, drive_timeout_s, wait, reply);
  });
}

Call<> Link::teleport(double x_m, double y_m) {
  return parts_->call(Reply<>("teleport"), [=](Stub& reynard, const auto& reply) {
    reynard.async_teleport(x_m, y_m, reply);
  });
}

Call<> Link::set_arm(double q1_rad, double q2_rad, double q3_rad) {
  return parts_->call(Reply<>("setf_arm_position"), [=](Stub& reynard, const auto& reply) {
    reynard.async_setf_arm_position(q1_rad, q2_rad, q3_rad, reply);
  });
}

Call<Color> Link::color() {
  return parts_->call(Reply<Color>("color"), [](Stub& reynard, const auto& reply) {
    reynard.async_get_color(numbers_into<3>(reply));
  });
}

Call<> Link::set_color(const Color& color) {
  return parts_->call(Reply<>("color"), [color](Stub& reynard, const auto& reply) {
    reynard.async_set_color(rr::AttachRRArrayCopy(color.data(), color.size()), reply);
  });
}

Call<> Link::say(const std::string& html) {
  return parts_->call(Reply<>("say"),
                      [html](Stub& reynard, const auto& reply) { reynard.async_say(html, reply); });
}

}  // namespace tactus::reynard
