// What `solve` and `compare` share: the request, the files that rank 0 reads, and notes on them.
#pragma once

#include <optional>
#include <set>

#include "cli/Commands.hpp"
#include "driver/Inputs.hpp"
#include "driver/Sequence.hpp"

namespace bgcrodr::cli {

/// Every call is collective, and throws on all ranks alike.
class Feed {
 public:
  Feed(const SolveArguments& arguments, const detail::Communicator& comm);

  std::size_t size() const { return size_; }
  /// Empty but on rank 0, as are the names of its files.
  const io::System& read(std::size_t index);
  driver::SystemFiles filesOf(std::size_t index) const;

  /// Throws unless --json and --save-space may be written.
  void checkOutputs() const;
  /// Every file that is read, but for the recycle space. Empty but on rank 0.
  std::vector<std::string> inputFiles() const;

  /// For a dump: what the tools cannot reproduce of the application's preconditioner. Empty but on
  /// rank 0.
  std::string caveat() const;

  /// Its warnings come here.
  driver::Request request();
  /// Each is printed once, when it arises.
  const std::vector<std::string>& notes() const { return notes_; }

  /// `finish` is called after an error too, with its text.
  void forEach(const std::function<void(std::size_t)>& take,
               const std::function<void(const std::string&)>& finish) const;
  void onRoot(const std::function<void()>& work) const;

 private:
  void note(const std::string& kind, const std::string& text);

  const SolveArguments& arguments_;
  detail::Communicator comm_;
  std::optional<driver::Inputs> inputs_;
  std::size_t size_ = 0;
  io::System none_;
  std::vector<std::string> notes_;
  std::set<std::string> shown_;
};

}  // namespace bgcrodr::cli
