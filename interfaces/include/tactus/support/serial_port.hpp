// A serial port on which every wait has a deadline. Failures are std::system_error, naming the
// port.
#pragma once

#include <tactus/support/byte_stream.hpp>

#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>

#include <cstdint>

namespace tactus::support {

/// Raw, with 8 data bits, no parity, one stop bit and no flow control. For anything else, call
/// tcsetattr on descriptor(). It is locked, so that two drivers cannot talk to one robot.
class SerialPort : public ByteStream {
 public:
  SerialPort(const std::string& path, std::int64_t baud)
      : ByteStream(open_locked(path), Kind::terminal, path) {
    termios line{};
    if (::tcgetattr(descriptor(), &line) != 0) detail::fail_io(errno, "not a serial port: ", path);
    ::cfmakeraw(&line);
    line.c_iflag &= ~tcflag_t{IXOFF | IXANY};
    // Without HUPCL, a board that resets when its port is opened does so only the first time.
    line.c_cflag &= ~tcflag_t{CSTOPB | CRTSCTS | HUPCL};
    line.c_cflag |= CLOCAL | CREAD;
    const speed_t speed = speed_of(baud);
    if (speed == B0 || ::cfsetspeed(&line, speed) != 0)
      detail::fail_io(EINVAL, "not a standard baud rate: ", std::to_string(baud) + " for " + path);
    if (::tcsetattr(descriptor(), TCSANOW, &line) != 0 || ::tcflush(descriptor(), TCIFLUSH) != 0)
      detail::fail_io(errno, "cannot set up ", path);
  }
  SerialPort(SerialPort&&) = default;
  SerialPort& operator=(SerialPort&&) = delete;

  /// A last stop gets a moment to go out. What a hung board has not taken by then is dropped, or
  /// closing would wait for it, and the board would act on old commands when it woke.
  ~SerialPort() {
    constexpr int patience_ms = 200;
    int unsent = 0;
    for (int waited_ms = 0; ::ioctl(descriptor(), TIOCOUTQ, &unsent) == 0 && unsent > 0;
         ++waited_ms) {
      if (waited_ms == patience_ms) {
        ::tcflush(descriptor(), TCOFLUSH);
        break;
      }
      ::poll(nullptr, 0, 1);
    }
  }

 private:
  static detail::OpenFile open_locked(const std::string& path) {
    detail::OpenFile file(::open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
    if (file.descriptor() < 0 && errno == EACCES)
      detail::fail_io(EACCES, "cannot open ", path + " (are you in its group, often dialout?)");
    if (file.descriptor() < 0) detail::fail_io(errno, "cannot open ", path);
    if (::flock(file.descriptor(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      detail::fail_io(EBUSY, "another driver is using ", path);
    return file;
  }

  static speed_t speed_of(std::int64_t baud) {
    switch (baud) {
      case 300: return B300;
      case 600: return B600;
      case 1200: return B1200;
      case 2400: return B2400;
      case 4800: return B4800;
      case 9600: return B9600;
      case 19'200: return B19200;
      case 38'400: return B38400;
      case 57'600: return B57600;
      case 115'200: return B115200;
      case 230'400: return B230400;
      case 460'800: return B460800;
      case 500'000: return B500000;
      case 576'000: return B576000;
      case 921'600: return B921600;
      case 1'000'000: return B1000000;
      case 1'152'000: return B1152000;
      case 1'500'000: return B1500000;
      case 2'000'000: return B2000000;
      case 2'500'000: return B2500000;
      case 3'000'000: return B3000000;
      case 3'500'000: return B3500000;
      case 4'000'000: return B4000000;
      default: return B0;
    }
  }
};

}  // namespace tactus::support
