#include "bgcrodr/support/Communicator.hpp"

#include <exception>
#include <new>

namespace bgcrodr::detail {

std::string Communicator::broadcast(std::string text, int root) const {
  std::size_t length = text.size();
  broadcast(&length, sizeof(length), root);
  text.resize(length);
  broadcast(text.data(), length, root);
  return text;
}

std::string Communicator::firstError(const std::function<void()>& work) const {
  std::string message;
  try {
    work();
  } catch (const std::bad_alloc&) {
    message = "out of memory";
  } catch (const std::exception& error) {
    message = *error.what() != '\0' ? error.what() : "unknown error";
  }
  const int culprit = size_ - static_cast<int>(max(message.empty() ? 0 : size_ - rank_));
  return culprit == size_ ? std::string() : broadcast(message, culprit);
}

}  // namespace bgcrodr::detail
