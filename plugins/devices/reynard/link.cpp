#include "link.hpp"

#include <experimental__reynard_the_robot_stubskel.h>

#include <boost/locale/encoding_utf.hpp>
#include <list>
#include <mutex>
#include <utility>

#include "node_thread.hpp"

namespace tactus::reynard {
namespace {

namespace rr = RobotRaconteur;
namespace service = experimental::reynard_the_robot;
using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;
using Array = rr::RRArrayPtr<double>;
using Error = rr::RobotRaconteurExceptionPtr;
using Stub = service::Reynard_stub;
using StateWire = rr::WireConnectionPtr<service::ReynardStatePtr>;

constexpr auto shortest_connect_timeout = 3s;
constexpr auto closing_timeout = 1s;
constexpr auto shutdown_timeout = 500ms;
constexpr std::size_t max_closing_nodes = 16;  // each holds a thread and a few descriptors

/// The handler of an asynchronous call, or of several that are answered as one. Its copies share
/// the answer, which may come after the caller has given up.
template <typename Result = std::nullptr_t>
class Reply {
 public:
  explicit Reply(std::string attempt, int calls = 1) {
    answer_->attempt = std::move(attempt);
    answer_->calls_left = calls;
  }

  /// Only once.
  Call<Result> call() const { return answer_->promise.get_future(); }

  void operator()(const Error& error) const { (*this)(Result{}, error); }
  void operator()(const Result& result, const Error& error) const {
    take(error, [&](Result& whole) { whole = result; });
  }

  /// Makes the calls. Whatever that throws is the answer.
  template <typename Calls>
  void begin(const Calls& calls) const {
    try {
      calls();
    } catch (const rr::RobotRaconteurException& error) {
      (*this)(boost::make_shared<rr::RobotRaconteurException>(error));
    } catch (const std::exception& error) {
      (*this)(boost::make_shared<rr::ConnectionException>(error.what()));
    }
  }

  /// `fill` adds one call's part to the result, or throws.
  void take(const Error& error, const std::function<void(Result&)>& fill) const {
    Answer& answer = *answer_;
    const std::scoped_lock lock(answer.mutex);
    if (answer.calls_left == 0) return;  // the library follows some errors with an empty result
    try {
      if (error) throw std::runtime_error(answer.attempt + ": " + error->Message);
      fill(answer.result);
      if (--answer.calls_left == 0) answer.promise.set_value(answer.result);
    } catch (const std::runtime_error&) {
      answer.calls_left = 0;
      answer.promise.set_exception(std::current_exception());
    }
  }

 private:
  struct Answer {
    std::mutex mutex;
    std::string attempt;
    int calls_left = 0;
    Result result{};
    std::promise<Result> promise;
  };
  std::shared_ptr<Answer> answer_ = std::make_shared<Answer>();
};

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
  const std::string expected = "a URL such as rr+tcp://127.0.0.1:29200?service=reynard";
  try {
    const rr::ParseConnectionURLResult parts = rr::ParseConnectionURL(url);
    const bool over_tcp = parts.scheme == "rr+tcp" || parts.scheme == "rr+ws";
    const bool has_port = parts.port >= 1 && parts.port <= 65535;
    if (over_tcp && has_port && !parts.host.empty() && !parts.service.empty()) return std::nullopt;
    return "expected " + expected + ", with a port from 1 to 65535, but found '" + url + "'";
  } catch (const std::exception&) {
    return "expected " + expected + ", but found '" + url + "'";
  }
}

struct Link::Parts {
  std::string url;
  Clock::duration timeout;
  std::function<bool()> closing;
  Clock::time_point closed_at = Clock::time_point::max();

  // Each connection has a node of its own, so that nothing that befalls one can affect the next.
  std::optional<NodeThread> node;
  boost::weak_ptr<Stub> reynard;  // locked only on the node's thread
  std::shared_ptr<Inbox> inbox;
  std::list<std::shared_future<void>> closing_nodes;

  template <typename Result>
  Result await(Call<Result> call, const std::string& attempt, Clock::time_point until) {
    do {
      if (closing()) closed_at = std::min(closed_at, Clock::now() + closing_timeout);
      if (call.wait_for(10ms) == std::future_status::ready) return call.get();
    } while (Clock::now() < std::min(until, closed_at));
    throw std::runtime_error(attempt + ": Reynard does not answer");
  }

  /// Runs calls(stub, reply) on the node's thread.
  template <typename Result, typename Calls>
  Call<Result> call(const Reply<Result>& reply, const Calls& calls) {
    if (!node) throw std::logic_error("the link is not connected");
    Call<Result> answer = reply.call();
    node->post([weak = reynard, reply, calls](rr::RobotRaconteurNode& /*node*/) {
      reply.begin([&] {
        const boost::shared_ptr<Stub> stub = weak.lock();
        if (!stub) throw rr::ConnectionException("Connection closed");
        calls(*stub, reply);
      });
    });
    return answer;
  }
};

Link::Link(std::string url, std::chrono::nanoseconds timeout, std::function<bool()> closing)
    : parts_(std::make_unique<Parts>()) {
  parts_->url = std::move(url);
  parts_->timeout = timeout;
  parts_->closing = std::move(closing);
}

Link::~Link() {
  disconnect();
  const auto deadline = Clock::now() + shutdown_timeout;
  for (const auto& ended : parts_->closing_nodes) ended.wait_until(deadline);
}

void Link::connect() {
  const std::string attempt = "cannot connect to " + parts_->url;
  const auto timeout = std::max<Clock::duration>(parts_->timeout, shortest_connect_timeout);
  const auto deadline = Clock::now() + timeout;

  parts_->closing_nodes.remove_if(
      [](const auto& ended) { return ended.wait_for(0s) == std::future_status::ready; });
  if (parts_->closing_nodes.size() >= max_closing_nodes) {
    throw std::runtime_error(attempt + ": too many earlier attempts still hang in the library");
  }
  parts_->inbox = std::make_shared<Inbox>();

  const Reply<boost::weak_ptr<Stub>> found(attempt);
  auto reynard = found.call();
  parts_->node.emplace().post([found, url = parts_->url, timeout](rr::RobotRaconteurNode& node) {
    found.begin([&] { find_reynard(node, url, timeout, found); });
  });
  parts_->reynard = parts_->await(std::move(reynard), attempt, deadline);

  const auto subscribe_inbox = [inbox = parts_->inbox](Stub& stub, const auto& reply) {
    subscribe(stub, inbox, reply);
  };
  parts_->await(parts_->call(Reply<>(attempt), subscribe_inbox), attempt, deadline);
}

void Link::stop() { parts_->await(drive(at_rest), "drive_robot", Clock::now() + parts_->timeout); }

void Link::disconnect() {
  if (!parts_->node) return;
  parts_->closing_nodes.push_back(parts_->node->ended());
  parts_->node.reset();
}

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
