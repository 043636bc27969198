#include "support/thread.h"

#include <cerrno>
#include <system_error>
#include <utility>

#ifdef _WIN32
#include <process.h>
#include <windows.h>
#else
#include <pthread.h>
#endif

namespace scvc {

struct Thread::Running {
  std::function<void()> body;

#ifdef _WIN32
  HANDLE handle = nullptr;

  static unsigned __stdcall enter(void* self) {
    static_cast<Running*>(self)->body();
    return 0;
  }

  int start(std::size_t stackBytes) {
    handle = reinterpret_cast<HANDLE>(_beginthreadex(nullptr, static_cast<unsigned>(stackBytes), enter, this,
                                                     STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr));
    return handle != nullptr ? 0 : errno;
  }

  void join() const {
    WaitForSingleObject(handle, INFINITE);
    CloseHandle(handle);
  }
#else
  pthread_t handle{};

  static void* enter(void* self) {
    static_cast<Running*>(self)->body();
    return nullptr;
  }

  int start(std::size_t stackBytes) {
    pthread_attr_t attributes;
    int error = pthread_attr_init(&attributes);
    if (error != 0) return error;
    error = pthread_attr_setstacksize(&attributes, stackBytes);
    if (error == 0) error = pthread_create(&handle, &attributes, enter, this);
    pthread_attr_destroy(&attributes);
    return error;
  }

  void join() const { pthread_join(handle, nullptr); }
#endif
};

Thread::Thread(std::size_t stackBytes, std::function<void()> body) : running_(std::make_unique<Running>()) {
  running_->body = std::move(body);
  const int error = running_->start(stackBytes);
  if (error != 0) throw std::system_error(error, std::generic_category());
}

Thread::Thread(Thread&&) noexcept = default;

Thread::~Thread() {
  if (running_ != nullptr) running_->join();
}

}  // namespace scvc
