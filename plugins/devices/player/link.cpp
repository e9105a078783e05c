#include "link.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <algorithm>
#include <exception>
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
constexpr auto receipt_period = 50ms;

// The steps of stopping, which must be brief whatever the settings allow a request.
constexpr auto power_off_timeout = 900ms;
constexpr auto unanswered_power_off_time = 300ms;  // for a driver that never answers it
constexpr auto close_timeout = 400ms;
constexpr auto linger_time = 200ms;
constexpr auto wake_connect_timeout = 300ms;
constexpr auto wake_period = 100ms;
constexpr int wake_commands = 3;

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

void Link::seek_receipt(std::int64_t issued_ns) {
  const Clock::time_point now = Clock::now();
  if (now < next_receipt_ || awaits(Query::data_mode)) return;
  next_receipt_ = now + receipt_period;
  awaited_ns_ = std::max(awaited_ns_, issued_ns);
  ask(codec_.data_mode_request(DataMode::push));
}

Link::News Link::receive() {
  News news = read();
  for (const Reply& reply : news.replies) {
    if (reply.query != Query::data_mode) continue;
    if (reply.answer == Answer::none) {
      throw std::runtime_error(peer() + " has stopped answering, so commands may not reach it");
    }
    acknowledged_ns_ = awaited_ns_;
  }
  return news;
}

void Link::stop_and_close(const std::optional<Command>& standstill) {
  std::exception_ptr failure;
  try {
    if (standstill) send(*standstill);
    switch_off_and_close();
  } catch (const std::runtime_error&) {
    failure = std::current_exception();
  }
  if (quirks_.powers_on_at_close) wake_driver_to_shut_down();
  if (failure) std::rethrow_exception(failure);
}

void Link::switch_off_and_close() try {
  const Message power_off = codec_.motor_power_request(device_, false);
  const Clock::time_point deadline =
      Clock::now() + (answers_power_ ? power_off_timeout : unanswered_power_off_time);
  Answer answer = Answer::crowded_out;
  while (answer == Answer::crowded_out && Clock::now() < deadline) {
    answer = try_call(power_off, deadline - Clock::now()).answer;
  }
  // Even a refusal shows that the driver has read the command before it.
  if (answers_power_ && answer != Answer::accepted && answer != Answer::refused) {
    throw no_reply_to(Query::motor_power);
  }
  call(codec_.access_request(device_, Access::closed), close_timeout);
} catch (const ProtocolError&) {  // we cannot understand the server, but it may understand us
  std::this_thread::sleep_for(linger_time);  // 3.x drops what arrives along with a hang-up
  throw;
}

/// 3.x passes on the commands of a client that has opened nothing.
void Link::wake_driver_to_shut_down() try {
  shutdown(stream_.descriptor(), SHUT_RDWR);
  stream_ = support::TcpStream(settings_.host, settings_.port, wake_connect_timeout);
  for (int i = 0; i < wake_commands; ++i) {  // the driver may not have seen us leave yet
    send({});
    std::this_thread::sleep_for(wake_period);
  }
} catch (const std::system_error& error) {
  throw std::runtime_error(std::string("the p2os driver may have switched the motors on: ") +
                           error.what());
}

void Link::await_banner() {
  const Clock::time_point deadline = Clock::now() + settings_.reply_timeout;
  for (read(); !deframer_.banner(); read()) {
    if (Clock::now() > deadline) {
      throw std::runtime_error(peer() + " accepted the connection, but sent no Player banner");
    }
    await_input();
  }
}

/// A server may refuse any of these and still be driven. It must answer the one for the data mode,
/// which also serves for receipts.
void Link::configure() {
  const Clock::duration timeout = settings_.reply_timeout;
  if (codec_.dialect() == Dialect::v3) {
    call(codec_.data_mode_request(DataMode::push), timeout);
    try_call(codec_.keep_newest_data_request(), timeout);
    return;
  }
  const auto is_answered = [&](const Message& request) {
    return try_call(request, timeout).answer != Answer::none;
  };
  const std::string when =
      std::string(" when the setting 'key' is ") + (settings_.key.empty() ? "missing" : "wrong");
  try {
    if ((!settings_.key.empty() && !is_answered(codec_.authenticate_request(settings_.key))) ||
        !is_answered(codec_.data_mode_request(DataMode::push))) {
      throw std::runtime_error(peer() + " did not answer, as happens with Player 1.6" + when);
    }
  } catch (const std::system_error&) {
    throw std::runtime_error(peer() + " hung up, as Player 1.x does" + when);
  }
  try_call(codec_.push_rate_request(push_rate_hz), timeout);
}

void Link::open() {
  const std::vector<std::uint32_t> codes = interfaces_named(settings_.interface, codec_.dialect());
  const auto opens = [&](std::uint32_t code) { return try_to_open({code, settings_.index}); };
  if (std::ranges::none_of(codes, opens)) {
    throw std::runtime_error(peer() + " could not open " +
                             *codec_.name_of_base({codes.front(), settings_.index}) +
                             bases_on_offer());
  }
  quirks_ = quirks_of(driver_, codec_.dialect(), device_, settings_);
  if (!quirks_.refusal.empty()) throw std::runtime_error(quirks_.refusal);
}

bool Link::try_to_open(Address device) {
  const Reply reply = call(codec_.access_request(device, Access::open), settings_.open_timeout);
  if (reply.answer != Answer::accepted) return false;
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
    if (driver.answer != Answer::accepted) continue;
    names += " (" + codec_.decode_driver_name(driver.message) + ")";
  }
  return "; it lists " + (names.empty() ? "no mobile base" : names);
} catch (const std::runtime_error&) {
  return "";  // only a hint, which must not hide the error that it explains
}

void Link::ask(const Message& request, Clock::duration timeout) {
  stream_.send(frame(codec_.dialect(), request));
  const bool is_behind_another = std::ranges::any_of(
      pending_, [&](const Pending& earlier) { return earlier.request.address == request.address; });
  pending_.push_back(
      {request, *codec_.query_of(request), Clock::now() + timeout, is_behind_another});
}

Link::Reply Link::call(const Message& request, Clock::duration timeout) {
  Reply reply = try_call(request, timeout);
  if (reply.answer == Answer::none) throw no_reply_to(reply.query);
  return reply;
}

Link::Reply Link::try_call(const Message& request, Clock::duration timeout) {
  ask(request, timeout);
  const Query query = pending_.back().query;
  const Clock::time_point deadline = pending_.back().deadline;
  for (Pending& earlier : pending_) {
    if (earlier.query == query) earlier.deadline = deadline;
  }
  std::optional<Reply> last;
  while (awaits(query)) {
    await_input();
    for (Reply& reply : read().replies) {
      // A request that was crowded out is answered before those that were in its way.
      if (reply.query == query && (!last || last->answer != Answer::crowded_out)) {
        last = std::move(reply);
      }
    }
  }
  return std::move(last).value_or(Reply{query, request, Answer::none});
}

bool Link::awaits(Query query) const {
  return std::ranges::find(pending_, query, &Pending::query) != pending_.end();
}

/// SYNCH is dropped with the rest: it shows that the server is alive, not that the robot is.
Link::News Link::read() {
  const Clock::time_point now = Clock::now();
  News news;
  for (std::size_t total = 0; news.replies.empty();) {  // a server may hang up after it replies
    acknowledge_at_once(stream_);
    const std::string bytes = stream_.receive();
    if (bytes.empty()) break;
    total += bytes.size();
    if (total > max_backlog_size) throw ProtocolError(peer() + " sends more than can be read");
    deframer_.feed(bytes);
    while (auto message = deframer_.next()) {
      if (message->address == device_ && codec_.is_state(*message)) {
        news.states.push_back(codec_.decode_state(*message));
      } else {
        take_reply(std::move(*message), news);
      }
    }
  }
  std::erase_if(pending_, [&](const Pending& pending) {
    if (now <= pending.deadline) return false;
    news.replies.push_back({pending.query, pending.request, Answer::none});
    return true;
  });
  return news;
}

void Link::await_input() {
  if (cancelled_ && cancelled_()) throw std::runtime_error("stopped");
  support::wait_readable({stream_.descriptor()}, cancellation_check_period);
}

/// Replies have no id. A driver answers in order, but the server reports an error at once.
void Link::take_reply(Message message, News& news) {
  const auto fits = [&](const Pending& pending) {
    return codec_.answers(message, pending.request);
  };
  auto asked = std::ranges::find_if(pending_, fits);
  if (asked == pending_.end()) return;
  Answer answer = message.type == Message::Type::ack ? Answer::accepted : Answer::refused;
  if (message.type == Message::Type::error) {
    asked = std::find_if(pending_.rbegin(), pending_.rend(), fits).base() - 1;
    answer = asked->was_behind_another ? Answer::crowded_out : Answer::undelivered;
  } else if (asked->query == Query::motor_power) {
    answers_power_ = true;
  }
  news.replies.push_back({asked->query, std::move(asked->request), answer, std::move(message)});
  pending_.erase(asked);
}

std::string Link::peer() const { return settings_.host + ":" + std::to_string(settings_.port); }

std::runtime_error Link::no_reply_to(Query query) const {
  return std::runtime_error(peer() + " did not answer the " + std::string(name_of(query)) +
                            " request in time");
}

}  // namespace tactus::player
