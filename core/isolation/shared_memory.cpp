#include "core/isolation/shared_memory.hpp"

#include <fcntl.h>
#include <sys/mman.h>

namespace tactus::core {
namespace {

constexpr const char* memory_attempt = "cannot make shared memory for the plugin's process";

void require_memory(bool succeeded) {
  if (!succeeded) throw std::system_error(errno, std::generic_category(), memory_attempt);
}

}  // namespace

SharedMemory::SharedMemory()
    : descriptor_(memfd_create("tactus-exchange", MFD_CLOEXEC | MFD_ALLOW_SEALING),
                  memory_attempt) {
  require_memory(fcntl(descriptor_.number(), F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_SEAL) == 0);
}

std::size_t SharedMemory::grow(std::size_t words) {
  const auto page_bytes = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  const std::size_t offset = bytes_;
  bytes_ += (words * sizeof(Slot::Word) + page_bytes - 1) / page_bytes * page_bytes;
  require_memory(ftruncate(descriptor_.number(), static_cast<off_t>(bytes_)) == 0);
  return offset;
}

Mapping::Mapping(int descriptor, std::size_t offset_bytes, std::size_t words) {
  const std::size_t bytes = words * sizeof(Slot::Word);
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_POPULATE, descriptor,
                     static_cast<off_t>(offset_bytes));
  require_memory(start != MAP_FAILED);
  madvise(start, bytes, MADV_DONTFORK);  // a plugin's own children must not outlive it in there
  words_ = {static_cast<Slot::Word*>(start), words};
}

Mapping::~Mapping() { munmap(words_.data(), words_.size_bytes()); }

}  // namespace tactus::core
