// What a device needs to call a Robot Raconteur service, and to outlast a library that hangs.
#pragma once

#include <tactus/support/call.hpp>
#include <tactus/support/node_thread.hpp>

#include <functional>
#include <list>
#include <mutex>
#include <optional>
#include <string>

namespace tactus::support {

using CallError = RobotRaconteur::RobotRaconteurExceptionPtr;

/// What is wrong with a URL, if anything. Contacts nobody.
inline std::optional<std::string> raconteur_url_problem(const std::string& url,
                                                        const std::string& example) {
  const std::string expected = "expected a URL such as " + example;
  try {
    const auto parts = RobotRaconteur::ParseConnectionURL(url);
    const bool over_tcp = parts.scheme == "rr+tcp" || parts.scheme == "rr+ws";
    const bool has_port = parts.port >= 1 && parts.port <= 65535;
    if (over_tcp && has_port && !parts.host.empty() && !parts.service.empty()) return std::nullopt;
    return expected + ", with a port from 1 to 65535, but found '" + url + "'";
  } catch (const std::exception&) {
    return expected + ", but found '" + url + "'";
  }
}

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

  void operator()(const CallError& error) const { (*this)(Result{}, error); }
  void operator()(const Result& result, const CallError& error) const {
    take(error, [&](Result& whole) { whole = result; });
  }

  /// Makes the calls. Whatever that throws is the answer.
  template <typename Calls>
  void begin(const Calls& calls) const {
    try {
      calls();
    } catch (const RobotRaconteur::RobotRaconteurException& error) {
      (*this)(boost::make_shared<RobotRaconteur::RobotRaconteurException>(error));
    } catch (const std::exception& error) {
      (*this)(boost::make_shared<RobotRaconteur::ConnectionException>(error.what()));
    }
  }

  /// `fill` adds one call's part to the result, or throws.
  void take(const CallError& error, const std::function<void(Result&)>& fill) const {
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

/// For one thread. Each connection has a node of its own, so that nothing that befalls one can
/// affect the next.
class RaconteurClient {
 public:
  using Clock = std::chrono::steady_clock;

  /// Once `closing` gives true, all further waiting shares one second.
  RaconteurClient(std::string peer_name, std::function<bool()> closing)
      : peer_name_(std::move(peer_name)), closing_(std::move(closing)) {}
  RaconteurClient(const RaconteurClient&) = delete;
  RaconteurClient& operator=(const RaconteurClient&) = delete;

  ~RaconteurClient() {
    close();
    const auto deadline = Clock::now() + shutdown_timeout;
    for (const auto& ended : closing_nodes_) ended.wait_until(deadline);
  }

  void open(const std::string& attempt) {
    closing_nodes_.remove_if([](const auto& ended) {
      return ended.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    });
    if (closing_nodes_.size() >= max_closing_nodes) {
      throw std::runtime_error(attempt + ": too many earlier attempts still hang in the library");
    }
    node_.emplace();
  }

  void close() {
    if (!node_) return;
    closing_nodes_.push_back(node_->ended());
    node_.reset();
  }

  /// Runs calls(node, reply) on the node's thread.
  template <typename Result, typename Calls>
  Call<Result> call(const Reply<Result>& reply, const Calls& calls) {
    if (!node_) throw std::logic_error("the link is not connected");
    Call<Result> answer = reply.call();
    node_->post([reply, calls](RobotRaconteur::RobotRaconteurNode& node) {
      reply.begin([&] { calls(node, reply); });
    });
    return answer;
  }

  /// Runs calls(stub, reply) there, which is the only place where a stub may be locked.
  template <typename Stub, typename Result, typename Calls>
  Call<Result> call(const boost::weak_ptr<Stub>& weak, const Reply<Result>& reply,
                    const Calls& calls) {
    return call(reply, [weak, calls](const auto& /*node*/, const Reply<Result>& same_reply) {
      const boost::shared_ptr<Stub> stub = weak.lock();
      if (!stub) throw RobotRaconteur::ConnectionException("Connection closed");
      calls(*stub, same_reply);
    });
  }

  /// Throws if no answer comes in time.
  template <typename Result>
  Result await(Call<Result> answer, const std::string& attempt, Clock::time_point until) {
    do {
      if (closing_()) closed_at_ = std::min(closed_at_, Clock::now() + closing_timeout);
      if (answer.wait_for(poll_period) == std::future_status::ready) return answer.get();
    } while (Clock::now() < std::min(until, closed_at_));
    throw std::runtime_error(attempt + ": " + peer_name_ + " does not answer");
  }

 private:
  static constexpr std::chrono::milliseconds poll_period{10};
  static constexpr std::chrono::milliseconds closing_timeout{1000};
  static constexpr std::chrono::milliseconds shutdown_timeout{500};
  static constexpr std::size_t max_closing_nodes = 16;  // each holds a thread and a few descriptors

  std::string peer_name_;
  std::function<bool()> closing_;
  Clock::time_point closed_at_ = Clock::time_point::max();
  std::optional<NodeThread> node_;
  std::list<std::shared_future<void>> closing_nodes_;
};

}  // namespace tactus::support
