#include "link.hpp"

#include <experimental__reynard_the_robot_stubskel.h>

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
using StateWire = rr::WireConnectionPtr<service::ReynardStatePtr>;

constexpr auto shortest_connect_timeout = 3s;
constexpr auto closing_timeout = 1s;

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

  rr::RobotRaconteurNodePtr node = boost::make_shared<rr::RobotRaconteurNode>();
  boost::shared_ptr<service::Reynard_stub> reynard;
  StateWire wire;
  service::ReynardStatePtr taken_state;

  std::mutex messages_mutex;  // messages arrive on the node's threads
  Messages messages;

  template <typename Result>
  Result await(Call<Result> call, const std::string& attempt, Clock::time_point until) {
    do {
      if (closing()) closed_at = std::min(closed_at, Clock::now() + closing_timeout);
      if (call.wait_for(10ms) == std::future_status::ready) return call.get();
    } while (Clock::now() < std::min(until, closed_at));
    throw std::runtime_error(attempt + ": Reynard does not answer");
  }

  void receive(const std::string& message) {
    const std::scoped_lock lock(messages_mutex);
    if (messages.texts.size() < max_unread_messages) {
      messages.texts.push_back(clean_text(message));
    } else {
      messages.overflowed = true;
    }
  }
};

Link::Link(std::string url, std::chrono::nanoseconds timeout, std::function<bool()> closing)
    : parts_(std::make_unique<Parts>()) {
  parts_->url = std::move(url);
  parts_->timeout = timeout;
  parts_->closing = std::move(closing);

  const rr::RobotRaconteurNodePtr& node = parts_->node;
  node->SetLogLevel(rr::RobotRaconteur_LogLevel_Disable);  // failures come back as exceptions
  node->Init();
  node->SetThreadPoolCount(2);
  node->RegisterServiceType(boost::make_shared<service::experimental__reynard_the_robotFactory>());
  node->RegisterTransport(boost::make_shared<rr::TcpTransport>(node));
}

Link::~Link() { parts_->node->Shutdown(); }

void Link::connect() {
  const std::string attempt = "cannot connect to " + parts_->url;
  const auto timeout = std::max<Clock::duration>(parts_->timeout, shortest_connect_timeout);
  const auto deadline = Clock::now() + timeout;

  // With its own, shorter timeout the library closes a connection that is made too late.
  const Reply<rr::RRObjectPtr> object(attempt);
  parts_->node->AsyncConnectService(parts_->url, "", {}, {}, "", object,
                                    static_cast<std::int32_t>((timeout - 500ms) / 1ms));
  const rr::RRObjectPtr found = parts_->await(object.call(), attempt, deadline);
  parts_->reynard = boost::dynamic_pointer_cast<service::Reynard_stub>(found);
  if (!parts_->reynard) {
    if (found) parts_->node->AsyncDisconnectService(found, [] {});
    throw std::runtime_error(attempt + ": that service is not Reynard");
  }
  parts_->reynard->get_new_message().connect(
      [parts = parts_.get()](const std::string& message) { parts->receive(message); });

  const Reply<StateWire> wire(attempt);
  parts_->reynard->get_state()->AsyncConnect(wire);
  parts_->wire = parts_->await(wire.call(), attempt, deadline);
}

void Link::stop() { parts_->await(drive(at_rest), "drive_robot", Clock::now() + parts_->timeout); }

void Link::disconnect() {
  parts_->wire.reset();
  if (const auto reynard = std::exchange(parts_->reynard, nullptr)) {
    parts_->node->AsyncDisconnectService(reynard, [] {});
  }
}

std::optional<State> Link::take_state() {
  service::ReynardStatePtr state;
  rr::TimeSpec sent;
  if (!parts_->wire->TryGetInValue(state, sent) || !state) return std::nullopt;
  if (std::exchange(parts_->taken_state, state) == state) return std::nullopt;
  return State{joints_of(state->robot_position, state->arm_position),
               joints_of(state->robot_velocity, state->arm_velocity)};
}

Link::Messages Link::take_messages() {
  const std::scoped_lock lock(parts_->messages_mutex);
  return std::exchange(parts_->messages, {});
}

Call<Joints> Link::position() {
  const Reply<Joints> reply("robot_position", 2);
  service::async_Reynard& getters = *parts_->reynard;  // the stub itself keeps one of them private
  getters.async_get_robot_position(numbers_into<base_joints>(reply));
  getters.async_getf_arm_position(numbers_into<all_joints - base_joints>(reply, base_joints));
  return reply.call();
}

Call<> Link::drive(const Joints& velocity) {
  const auto [x, y, q1, q2, q3] = velocity;
  const rr::rr_bool wait = 0;
  const Reply<> reply("drive_robot", 2);
  parts_->reynard->async_drive_robot(x, y, drive_timeout_s, wait, reply);
  parts_->reynard->async_drive_arm(q1, q2, q3, drive_timeout_s, wait, reply);
  return reply.call();
}

Call<> Link::teleport(double x_m, double y_m) {
  const Reply<> reply("teleport");
  parts_->reynard->async_teleport(x_m, y_m, reply);
  return reply.call();
}

Call<> Link::set_arm(double q1_rad, double q2_rad, double q3_rad) {
  const Reply<> reply("setf_arm_position");
  parts_->reynard->async_setf_arm_position(q1_rad, q2_rad, q3_rad, reply);
  return reply.call();
}

Call<Color> Link::color() {
  const Reply<Color> reply("color");
  parts_->reynard->async_get_color(numbers_into<3>(reply));
  return reply.call();
}

Call<> Link::set_color(const Color& color) {
  const Reply<> reply("color");
  parts_->reynard->async_set_color(rr::AttachRRArrayCopy(color.data(), color.size()), reply);
  return reply.call();
}

Call<> Link::say(const std::string& html) {
  const Reply<> reply("say");
  parts_->reynard->async_say(html, reply);
  return reply.call();
}

}  // namespace tactus::reynard
