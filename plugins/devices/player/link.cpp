#include "link.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <algorithm>
#include <system_error>
#include <thread>
#include <utility>

namespace tactus::player {
namespace {

using namespace std::chrono_literals;

constexpr auto connect_timeout = 1s;
constexpr auto cancellation_check_period = 20ms;
constexpr std::uint32_t push_rate_hz = 50;
/// Over half a minute of states at that rate.
constexpr std::size_t max_backlog_size = 256 * 1024;
constexpr std::size_t max_bases_named = 4;
constexpr std::string_view segway_driver_of_1_5 = "rmpposition";

// The steps of stopping, which must be brief whatever the settings allow a request.
constexpr auto earlier_reply_timeout = 200ms;
constexpr auto power_off_timeout = 900ms;
constexpr auto close_timeout = 400ms;
constexpr auto linger_time = 200ms;

/// Player leaves Nagle's algorithm on, so a delayed acknowledgement holds its next state back.
void acknowledge_at_once(const support::TcpStream& stream) {
  const int on = 1;
  setsockopt(stream.descriptor(), IPPROTO_TCP, TCP_QUICKACK, &on, sizeof on);
}

/// In the order to try them.
std::vector<std::uint32_t> interfaces_named(const std::string& name, Dialect dialect) {
  if (name == "position3d") return {interface::position3d};
  if (name == "position2d" && dialect == Dialect::v1_6) {
    return {interface::position2d_of_1_6, interface::planar};
  }
  return {interface::planar};
}

}  // namespace

Link::Link(const Settings& settings, std::function<bool()> cancelled)
    : settings_(settings),
      cancelled_(std::move(cancelled)),
      stream_(settings.host, settings.port, connect_timeout) {
  await_banner();
  codec_ = Codec(deframer_.banner()->dialect, settings_.command_angle_unit == "degrees");
  configure();
  open();
  cancelled_ = nullptr;  // nothing may cut the stop sequence short
}

std::string Link::summary() const {
  return *codec_.name_of_base(device_) + " (driver " + driver_ + ") of Player " +
         deframer_.banner()->version + " at " + peer();
}

void Link::send(const Command& command) {
  stream_.send(frame(codec_.dialect(), codec_.encode_command(device_, command)));
}

void Link::ask(const Message& request) {
  stream_.send(frame(codec_.dialect(), request));
  pending_ = Pending{request, *codec_.query_of(request), Clock::now() + settings_.reply_timeout};
}

Link::News Link::receive() {
  const Clock::time_point now = Clock::now();
  News news;
  for (std::size_t total = 0; !news.reply;) {  // a server may hang up right after it replies
    acknowledge_at_once(stream_);
    const std::string bytes = stream_.receive();
    if (bytes.empty()) break;
    total += bytes.size();
    if (total > max_backlog_size) throw ProtocolError(peer() + " sends more than can be read");
    deframer_.feed(bytes);
    while (auto message = deframer_.next()) take(std::move(*message), news);
  }
  if (pending_ && now > pending_->deadline) {
    throw no_reply_to(std::exchange(pending_, std::nullopt)->query);
  }
  return news;
}

void Link::stop_and_close(bool motors_on) {
  send({.motors_on = motors_on});
  const Message power_off = codec_.motor_power_request(device_, false);
  bool is_power_off_sent = false;
  try {
    if (pending_) await_reply(earlier_reply_timeout);
    is_power_off_sent = true;
    // Even a refusal shows that the driver has read the command before it.
    call(power_off, power_off_timeout);
    call(codec_.access_request(device_, Access::closed), close_timeout);
  } catch (const ProtocolError&) {  // we cannot understand the server, but it may understand us
    if (!is_power_off_sent) ask(power_off);
    std::this_thread::sleep_for(linger_time);  // 3.x drops what arrives along with a hang-up
    throw;
  }
}

void Link::await_banner() {
  const Clock::time_point deadline = Clock::now() + settings_.reply_timeout;
  for (receive(); !deframer_.banner(); receive()) {
    if (Clock::now() > deadline) {
      throw std::runtime_error(peer() + " accepted the connection, but sent no Player banner");
    }
    await_input();
  }
}

/// A server may refuse any of these and still be driven.
void Link::configure() {
  const Clock::duration timeout = settings_.reply_timeout;
  if (codec_.dialect() == Dialect::v3) {
    call(codec_.data_mode_request(DataMode::push), timeout);
    call(codec_.keep_newest_data_request(), timeout);
    return;
  }
  try {
    if (!settings_.key.empty()) call(codec_.authenticate_request(settings_.key), timeout);
    call(codec_.data_mode_request(DataMode::push), timeout);
  } catch (const std::system_error&) {
    throw std::runtime_error(peer() + " hung up, as Player 1.x does when the setting 'key' is " +
                             (settings_.key.empty() ? "missing" : "wrong"));
  }
  call(codec_.push_rate_request(push_rate_hz), timeout);
}

void Link::open() {
  const std::vector<std::uint32_t> codes = interfaces_named(settings_.interface, codec_.dialect());
  const auto opens = [&](std::uint32_t code) { return try_to_open({code, settings_.index}); };
  if (std::ranges::none_of(codes, opens)) {
    throw std::runtime_error(peer() + " could not open " +
                             *codec_.name_of_base({codes.front(), settings_.index}) +
                             bases_on_offer());
  }
  if (driver_ == segway_driver_of_1_5 && !codec_.has_pose_commands(device_) &&
      settings_.command_angle_unit.empty()) {
    throw std::runtime_error(
        "the Segway driver of Player 1.5 would turn 3600 times too fast: "
        "set command_angle_unit = \"degrees\"");
  }
}

bool Link::try_to_open(Address device) {
  const Reply reply = call(codec_.access_request(device, Access::open), settings_.open_timeout);
  if (!reply.accepted()) return false;
  const Grant grant = codec_.decode_grant(reply.message);
  if (grant.access != Access::open) return false;  // failure too comes as an acknowledgement
  device_ = device;
  driver_ = grant.driver;
  return true;
}

std::string Link::bases_on_offer() try {
  const Reply list = call(codec_.request(Query::device_list), settings_.reply_timeout);
  std::string names;
  std::size_t count = 0;
  for (const Listing& listing : codec_.decode_device_list(list.message)) {
    const std::optional<std::string> name = codec_.name_of_base(listing.device);
    if (!name || ++count > max_bases_named) continue;
    names.append(count > 1 ? ", " : "").append(*name);
    const Reply driver = call(codec_.driver_name_request(listing), settings_.reply_timeout);
    if (driver.accepted()) names += " (" + codec_.decode_driver_name(driver.message) + ")";
  }
  return "; it lists " + (names.empty() ? "no mobile base" : names);
} catch (const std::runtime_error&) {
  return "";  // only a hint, which must not hide the error that it explains
}

Link::Reply Link::call(const Message& request, Clock::duration timeout) {
  ask(request);
  const Query query = pending_->query;
  if (std::optional<Reply> reply = await_reply(timeout)) return std::move(*reply);
  throw no_reply_to(query);
}

std::optional<Link::Reply> Link::await_reply(Clock::duration timeout) {
  const Clock::time_point deadline = Clock::now() + timeout;
  pending_->deadline = Clock::time_point::max();
  for (bool is_late = false; !is_late;) {
    await_input();
    is_late = Clock::now() > deadline;
    if (News news = receive(); news.reply) return std::move(news.reply);
  }
  return std::nullopt;
}

void Link::await_input() {
  if (cancelled_ && cancelled_()) throw std::runtime_error("stopped");
  support::wait_readable({stream_.descriptor()}, cancellation_check_period);
}

/// SYNCH is dropped with the rest: it shows that the server is alive, not that the robot is.
void Link::take(Message message, News& news) {
  if (message.address == device_ && codec_.is_state(message)) {
    news.states.push_back(codec_.decode_state(message));
  } else if (pending_ && codec_.answers(message, pending_->request)) {
    news.reply = Reply{pending_->query, std::move(message)};
    pending_.reset();
  }
}

std::string Link::peer() const { return settings_.host + ":" + std::to_string(settings_.port); }

std::runtime_error Link::no_reply_to(Query query) const {
  return std::runtime_error(peer() + " did not answer the " + std::string(name_of(query)) +
                            " request in time");
}

}  // namespace tactus::player
