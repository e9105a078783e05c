#include "core/isolation/subprocess.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <thread>

#include "core/loader/catalog.hpp"
#include "core/text/text.hpp"

namespace tactus::core {
namespace {

/// Beyond the numbers that the child gives them, so that neither replaces the other.
Descriptor out_of_the_way(const Descriptor& descriptor) {
  return {fcntl(descriptor.number(), F_DUPFD_CLOEXEC, child_memory_descriptor + 1),
          "cannot start the plugin's process"};
}

// posix_spawn, because fork would make the loop's locked pages copy-on-write.
pid_t spawn(std::vector<std::string> command, const Descriptor& socket, const Descriptor& memory) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (std::string& word : command) words.push_back(word.data());
  words.push_back(nullptr);

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, socket.number(), child_socket_descriptor);
  posix_spawn_file_actions_adddup2(&files, memory.number(), child_memory_descriptor);
  // Or it would hold other robots' sockets, and the frontends' ports, open.
  posix_spawn_file_actions_addclosefrom_np(&files, child_memory_descriptor + 1);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);

  pid_t pid = 0;
  const int error = posix_spawn(&pid, words[0], &files, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0)
    throw std::system_error(error, std::generic_category(), "cannot run " + command[0]);
  return pid;
}

}  // namespace

Subprocess::Subprocess(const std::string& label, const Descriptor& memory) {
  std::array<int, 2> ends{-1, -1};
  socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data());
  socket_.emplace(Descriptor(ends[0], "cannot make a socket for the plugin's process"));
  const Descriptor its_end(ends[1], "");
  const std::string program = program_directory().parent_path() / "bin" / "tactus-device";
  pid_ = spawn({program, label}, out_of_the_way(its_end), out_of_the_way(memory));
}

Subprocess::~Subprocess() {
  if (has_ended()) return;
  kill(pid_, SIGKILL);
  // One that is stuck in the kernel stays a zombie, but runs no more of its own code.
  for (int waited_ms = 0; waited_ms < 1000 && !has_ended(); ++waited_ms)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

void Subprocess::ask_to_leave() {
  socket_->hang_up();
  if (!has_ended()) kill(pid_, SIGCONT);
}

bool Subprocess::has_ended() {
  int status = 0;
  if (!status_ && waitpid(pid_, &status, WNOHANG) != 0) status_ = status;
  return status_.has_value();
}

std::string Subprocess::ending() const {
  const int status = status_.value_or(0);
  if (WIFSIGNALED(status)) return "died of " + signal_name(WTERMSIG(status));
  return "exited with status " + std::to_string(WEXITSTATUS(status));
}

}  // namespace tactus::core
