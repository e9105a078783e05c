/* Preloaded into a simulator, this spoils all that it sends to a socket, in whatever protocol, from
 * the moment of a signal: SIGRTMIN for garbage, the next for half a message and then silence, and
 * the next for a flood. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier) */
#include <signal.h>
#include <stdatomic.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

enum { SOUND, GARBAGE, HALF, FLOOD };

static atomic_int fault = SOUND;
static int first_signal;
static unsigned char noise[8192];

static void choose_fault(int number) { fault = GARBAGE + number - first_signal; }

__attribute__((constructor)) static void prepare(void) {
  unsigned state = 1;
  for (size_t i = 0; i < sizeof noise; ++i) {
    state = state * 1103515245U + 12345U;
    noise[i] = (unsigned char)(state >> 16U);
  }
  first_signal = SIGRTMIN;
  for (int i = 0; i < 3; ++i) signal(first_signal + i, choose_fault);
}

ssize_t sendmsg(int descriptor, const struct msghdr* message, int flags) {
  if (fault == SOUND || message->msg_iovlen == 0) {
    return syscall(SYS_sendmsg, descriptor, message, flags);
  }
  const size_t size = message->msg_iov[0].iov_len;
  struct iovec bytes = {noise, fault == GARBAGE && size < sizeof noise ? size : sizeof noise};
  if (fault == HALF) bytes = (struct iovec){message->msg_iov[0].iov_base, size / 2};
  struct msghdr spoilt = *message;
  spoilt.msg_iov = &bytes;
  spoilt.msg_iovlen = 1;
  for (int count = fault == FLOOD ? 256 : 1; count > 0; --count) {
    if (syscall(SYS_sendmsg, descriptor, &spoilt, flags | MSG_NOSIGNAL) < 0) break;
  }
  if (fault == HALF) raise(SIGSTOP);
  return (ssize_t)size;
}

ssize_t sendto(int descriptor, const void* data, size_t size, int flags,
               __CONST_SOCKADDR_ARG address, socklen_t address_size) {
  struct iovec bytes = {(void*)data, size};
  const struct msghdr message = {(void*)address.__sockaddr__, address_size, &bytes, 1};
  return sendmsg(descriptor, &message, flags);
}

ssize_t send(int descriptor, const void* data, size_t size, int flags) {
  struct iovec bytes = {(void*)data, size};
  const struct msghdr message = {NULL, 0, &bytes, 1};
  return sendmsg(descriptor, &message, flags);
}

ssize_t write(int descriptor, const void* data, size_t size) {
  int type = 0;
  socklen_t length = sizeof type;
  if (fault != SOUND && getsockopt(descriptor, SOL_SOCKET, SO_TYPE, &type, &length) == 0) {
    return send(descriptor, data, size, 0);
  }
  return syscall(SYS_write, descriptor, data, size);
}
