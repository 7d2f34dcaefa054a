#include "bgcrodr/solver/Dump.hpp"

#include <algorithm>
#include <filesystem>
#include <iostream>
#include <map>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <utility>

#include "bgcrodr/interface/Rows.hpp"
#include "bgcrodr/support/AtomicFile.hpp"
#include "bgcrodr/support/Numbers.hpp"
#include "bgcrodr/support/Text.hpp"

namespace bgcrodr::detail {
namespace {

namespace fs = std::filesystem;

// One sequence's way through its folder. It outlives solvers, which a program may make anew each
// time.
struct Recording {
  std::string folder;
  std::int64_t systems = 0;
  std::uint64_t matrix = 0;  // The digest of the last one that was written.
  bool hasBegun = false;
  bool hasFailed = false;
};

// All that one run writes to a "Dump Folder".
class Archive {
 public:
  Archive() = default;
  Archive(const Archive&) = delete;
  Archive& operator=(const Archive&) = delete;
  // Only the end of the run shows that no system will come.
  ~Archive() {
    if (written_ == 0 && !unreached_.empty())
      std::cerr << "Block GCRODR: warning: " << unreached_ << '\n';
  }

  // The first sequence gets the folder itself, and the others its subfolders 2, 3 and so on.
  Recording& recordingOf(const Options& options, std::int64_t rows) {
    const std::lock_guard lock(mutex_);
    const auto [found, isNew] = sequences_.try_emplace({options.sequenceName, rows});
    if (isNew)
      found->second.folder = options.dumpFolder +
                             (sequences_.size() > 1 ? "/" + std::to_string(sequences_.size()) : "");
    return found->second;
  }

  // Counts a system. Returns its number in its sequence if it is to be written, and else -1.
  std::int64_t admit(Recording& recording, const Options& options) {
    const std::lock_guard lock(mutex_);
    const std::int64_t index = recording.systems++;
    if (index < options.dumpFirst)
      unreached_ = "nothing was written to \"" + options.dumpFolder +
                   "\": no sequence reached system " + std::to_string(options.dumpFirst) +
                   ", its \"Dump First\". Each size of system is a sequence of its own";
    if (recording.hasFailed || index < options.dumpFirst || written_ >= options.dumpCount)
      return -1;
    ++written_;
    return index;
  }

 private:
  std::mutex mutex_;
  std::map<std::pair<std::string, std::int64_t>, Recording> sequences_;
  std::int64_t written_ = 0;
  std::string unreached_;
};

Archive& archiveOf(const std::string& folder) {
  static std::mutex mutex;
  static std::map<std::string, Archive> all;
  const std::lock_guard lock(mutex);
  return all[folder];
}

// A row's number in the files: its place among all global numbers, from 1.
class Numbering {
 public:
  Numbering(const RowLayout& layout, const Communicator& comm) {
    std::vector<std::uint64_t> mine;
    for (const RowLayout::Run& run : layout.runs())
      mine.insert(mine.end(),
                  {static_cast<std::uint64_t>(run.first), static_cast<std::uint64_t>(run.count)});
    const std::vector<std::uint64_t> all = comm.gather(mine);
    for (std::size_t i = 0; i < all.size(); i += 2)
      runs_[static_cast<std::int64_t>(all[i])].count = static_cast<std::int64_t>(all[i + 1]);
    std::int64_t next = 1;
    for (auto& [first, run] : runs_) run.place = std::exchange(next, next + run.count);
  }

  std::string operator()(std::int64_t global) const {
    auto run = runs_.upper_bound(global);
    if (run == runs_.begin() || (--run, global >= run->first + run->second.count))
      throw std::runtime_error("the matrix is not numbered like the vectors");
    return std::to_string(run->second.place + global - run->first);
  }

 private:
  struct Run {
    std::int64_t count = 0;
    std::int64_t place = 0;
  };
  std::map<std::int64_t, Run> runs_;
};

void onEveryRank(const Communicator& comm, const std::function<void()>& work) {
  if (const std::string error = comm.firstError(work); !error.empty())
    throw std::runtime_error(error);
}

// This rank's lines of a file in coordinate format.
template <class Scalar>
struct Lines {
  void add(const std::string& row, const std::string& column, Scalar value) {
    text += row + ' ' + column + ' ' + formatNumber(std::real(value));
    text += kIsComplex<Scalar> ? ' ' + formatNumber(std::imag(value)) + '\n' : "\n";
    ++count;
  }

  // Rank 0 writes them, one rank's at a time.
  void write(const std::string& path, const Communicator& comm, std::int64_t rows,
             std::int64_t columns) const {
    const auto entries = static_cast<std::int64_t>(comm.sum(count));
    std::optional<AtomicFile> file;
    onEveryRank(comm, [&] {
      if (comm.rank() > 0) return;
      file.emplace(path).write(std::string("%%MatrixMarket matrix coordinate ") +
                               (kIsComplex<Scalar> ? "complex" : "real") + " general\n" +
                               std::to_string(rows) + ' ' + std::to_string(columns) + ' ' +
                               std::to_string(entries) + '\n');
    });
    for (int rank = 0; rank < comm.size(); ++rank) {
      const std::string part = comm.broadcast(rank == comm.rank() ? text : std::string(), rank);
      onEveryRank(comm, [&] {
        if (file) file->write(part);
        if (file && rank + 1 == comm.size()) file->commitAsNew();
      });
    }
  }

  std::string text;
  double count = 0;
};

template <class Scalar>
Lines<Scalar> linesOf(const Vectors<Scalar>& vectors, const RowLayout& layout,
                      const Numbering& number) {
  Lines<Scalar> lines;
  vectors.read([&](View<const Scalar> entries) {
    for (int j = 0; j < entries.cols; ++j)
      layout.forEachRow([&](int i, std::int64_t row) {
        lines.add(number(row), std::to_string(j + 1), entries(i, j));
      });
  });
  return lines;
}

// Systems of two runs must not end up in one sequence.
void claim(const std::string& folder) {
  fs::create_directories(folder);
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const std::string start = entry.path().filename().string().substr(0, 2);
    if (start == "A_" || start == "B_" || start == "b_" || start == "X_")
      throw std::runtime_error("it holds " + entry.path().filename().string() + " already");
  }
}

// Once per folder, for the tools to rebuild the preconditioner as far as they can.
template <class Scalar>
void writeNotes(const PreconditionerNotes<Scalar>& notes, const Rows& rows, const Numbering& number,
                const std::string& folder) {
  const Communicator comm = rows.comm();
  const int local = rows.layout->localRows();
  if (comm.all(notes.nullVectors > 0 &&
               notes.nullSpace.size() == static_cast<std::size_t>(local) * notes.nullVectors)) {
    Lines<Scalar> lines;
    for (int j = 0; j < notes.nullVectors; ++j)
      rows.layout->forEachRow([&](int i, std::int64_t row) {
        lines.add(number(row), std::to_string(j + 1),
                  notes.nullSpace[std::size_t{1} * j * local + i]);
      });
    lines.write(folder + "/null_space.mtx", comm, rows.global, notes.nullVectors);
  }
  onEveryRank(comm, [&] {
    if (comm.rank() > 0) return;
    AtomicFile file(folder + "/preconditioner.txt");
    file.write("type=" + notes.type + '\n');
    if (notes.unknownsPerNode > 0)
      file.write("unknowns per node=" + std::to_string(notes.unknownsPerNode) + '\n');
    file.commitAsNew();
  });
}

template <class Scalar>
void writeSystem(const System<Scalar>& system, const Vectors<Scalar>& x, const Vectors<Scalar>& b,
                 const Rows& rows, const std::string& suffix, Recording& recording) {
  if (!rows.layout) throw std::runtime_error("the vectors give no access to their entries");
  const Communicator comm = rows.comm();
  const Numbering number(*rows.layout, comm);
  Lines<Scalar> matrix;
  const auto read = [&](const GlobalRows<Scalar>& a) {
    for (int i = 0; i < a.local.rows; ++i) {
      const std::string row = number(a.row(i));
      for (std::int64_t e = a.local.starts[i]; e < a.local.starts[i + 1]; ++e)
        matrix.add(row, number(a.column(a.local.columns[e])), a.local.values[e]);
    }
  };
  onEveryRank(comm, [&] {
    if (!system.readMatrix(read))
      throw std::runtime_error("the operator is no sparse matrix, and has no entries to write");
    if (comm.rank() == 0 && !recording.hasBegun) claim(recording.folder);
  });
  if (!comm.all(std::exchange(recording.hasBegun, true) || comm.rank() > 0)) {
    if (const auto notes = system.notesOnPreconditioner())
      writeNotes(*notes, rows, number, recording.folder);
  }
  const std::uint64_t now = std::hash<std::string>()(matrix.text);
  if (!comm.all(std::exchange(recording.matrix, now) == now))
    matrix.write(recording.folder + "/A" + suffix, comm, rows.global, rows.global);
  if (largest(x.norms(x.all())) != 0)
    linesOf(x, *rows.layout, number)
        .write(recording.folder + "/X" + suffix, comm, rows.global, x.count());
  linesOf(b, *rows.layout, number)
      .write(recording.folder + "/B" + suffix, comm, rows.global, b.count());
}

}  // namespace

template <class Scalar>
std::string dumpSystem(const System<Scalar>& system, const Vectors<Scalar>& x,
                       const Vectors<Scalar>& b, const Options& options) {
  const Rows rows = Rows::of(b);
  Archive& archive = archiveOf(options.dumpFolder);
  Recording& recording = archive.recordingOf(options, rows.global);
  // Other ranks may have taken part in other solves, so rank 0 counts.
  std::int64_t index = rows.comm().rank() == 0 ? archive.admit(recording, options) : -1;
  rows.comm().broadcast(&index, sizeof(index));
  if (index < 0) return {};
  try {
    writeSystem(system, x, b, rows, "_" + std::to_string(index) + ".mtx", recording);
    return {};
  } catch (const std::runtime_error& error) {
    recording.hasFailed = true;
    return "no systems are written to \"" + recording.folder + "\" from number " +
           std::to_string(index) + " on: " + error.what();
  }
}

#define BGCRODR_INSTANTIATE(S)                                                            \
  template std::string dumpSystem(const System<S>&, const Vectors<S>&, const Vectors<S>&, \
                                  const Options&);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
