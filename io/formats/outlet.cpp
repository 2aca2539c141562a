#include "io/formats/outlet.hpp"

#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <new>
#include <stdexcept>

namespace eagl::io {
namespace {

void write_or_exit(int descriptor, const void* bytes, std::size_t size) {
  for (std::size_t done = 0; done < size;) {
    const ssize_t count = ::write(descriptor, static_cast<const char*>(bytes) + done, size - done);
    if (count < 0 && errno != EINTR) {
      _exit(1);
    }
    done += std::max<ssize_t>(count, 0);
  }
}

}  // namespace

void Outlet::write(const void* bytes, std::size_t size) {
  for (std::string_view rest(static_cast<const char*>(bytes), size); !rest.empty();) {
    const std::string_view part = rest.substr(0, kFrameBytes - buffer_.size());
    rest.remove_prefix(part.size());
    buffer_ += part;
    if (buffer_.size() == kFrameBytes) {
      send('d', buffer_);
      buffer_.clear();
    }
  }
}

void Outlet::send(char kind, std::string_view bytes) {
  const Frame frame{kind, static_cast<std::uint32_t>(std::min(bytes.size(), kFrameBytes))};
  write_or_exit(descriptor_, &frame, sizeof frame);
  write_or_exit(descriptor_, bytes.data(), frame.size);
  wind_watchdog();
}

// It counts processor time, so a slow disk or a busy machine does not set it off.
void Outlet::wind_watchdog() const {
  const itimerval timer{.it_value = {.tv_sec = patience_}};
  setitimer(ITIMER_PROF, &timer, nullptr);
}

void Outlet::serve(const std::function<void(Outlet&)>& job) {
  send('s', "");
  try {
    job(*this);
    send('d', buffer_);
    send('e', "");
  } catch (const std::invalid_argument& error) {
    send('r', error.what());
  } catch (const std::bad_alloc&) {
    send('m', "");
  } catch (const std::exception& error) {
    send('f', error.what());
  }
  // The parent's exit handlers and open files are not the child's to finish.
  _exit(0);
}

void Outlet::hand_over(std::vector<std::string> command, std::string_view refusal) {
  command.insert(command.end(), {std::to_string(descriptor_), std::to_string(patience_)});
  std::vector<char*> arguments(command.size() + 1);
  std::ranges::transform(command, arguments.begin(), [](std::string& word) { return word.data(); });
  send('s', refusal);
  execvp(arguments[0], arguments.data());
  _exit(1);
}

}  // namespace eagl::io
