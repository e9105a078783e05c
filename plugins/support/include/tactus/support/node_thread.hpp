// A Robot Raconteur node that only one thread ever enters. With two, the library deadlocks when a
// peer hangs up just as a connection is made.
#pragma once

#include <RobotRaconteur.h>

#include <future>
#include <memory>
#include <thread>
#include <utility>

namespace tactus::support {

/// Nothing here waits for the library. No object of the node may be kept outside its thread.
class NodeThread {
 public:
  NodeThread() {
    auto owned = std::make_unique<Owned>();
    owned_ = owned.get();
    std::promise<void> ended;
    ended_ = ended.get_future();
    std::thread(run, std::move(owned), released_.get_future(), std::move(ended)).detach();
  }
  NodeThread(const NodeThread&) = delete;
  NodeThread& operator=(const NodeThread&) = delete;

  /// The thread goes on to shut the node down, which takes 5 s if a socket has data unsent.
  ~NodeThread() {
    owned_->context.stop();
    released_.set_value();
  }

  /// Calls work(node) on the thread, in the order given.
  template <typename Work>
  void post(const Work& work) {
    boost::asio::post(owned_->context, [owned = owned_, work] { work(*owned->node); });
  }

  /// Ready once the node is gone, and never if the library hangs.
  std::shared_future<void> ended() const { return ended_; }

 private:
  using Node = RobotRaconteur::RobotRaconteurNode;

  struct Owned {
    Owned() {
      // Failures come back as exceptions.
      node->SetLogLevel(RobotRaconteur::RobotRaconteur_LogLevel_Disable);
      node->Init();
      const bool multithreaded = true;  // or Shutdown() asserts, although it needs no other thread
      node->SetThreadPool(
          boost::make_shared<RobotRaconteur::IOContextThreadPool>(node, context, multithreaded));
    }

    boost::asio::io_context context;
    boost::shared_ptr<Node> node = boost::make_shared<Node>();
  };

  static void run(std::unique_ptr<Owned> owned, std::future<void> released,
                  std::promise<void> ended) {
    boost::asio::io_context& context = owned->context;
    const auto despite_errors = [](auto step) {
      try {
        step();
      } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the caller times out
      }
    };
    {
      const auto busy = boost::asio::make_work_guard(context);
      while (!context.stopped()) despite_errors([&] { context.run(); });
    }
    released.wait();
    context.restart();
    despite_errors([&] { owned->node->Shutdown(); });
    despite_errors([&] { context.poll(); });  // the handlers that this cancelled free their objects
    owned.reset();
    ended.set_value();
  }

  Owned* owned_ = nullptr;  // the thread frees it once it is released
  std::promise<void> released_;
  std::shared_future<void> ended_;
};

}  // namespace tactus::support
