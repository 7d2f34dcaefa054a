// Version 3 of the file, in the byte order of the machine:
//
//   8 bytes   "BGCRODR" and a line feed
//   4, 4      version; scalar: 0 float, 1 double, 2 complex float, 3 complex double
//   8, 8      rows n, recycled vectors k
//   8, 8, 8   learnt numbers l, directions h of the history, weights w per direction
//   32 l      per number, a name of 24 bytes padded with zeros, and a double
//             the Gram matrix of the images, h by h, and the weights, h by w; by columns
//             U, the directions and their images: k + 2 h columns, rows by ascending global number
//   8         checksum: from 0, sum = hash(sum, word) over all 32-bit words before it
//
// Unknown names are skipped. After k, versions 1 and 2 have three counts of 8 bytes: solves,
// cycles, and one that is not used. Version 2 has its l numbers without names. Version 1 lacks l, h
// and w, and what they count.
#include "bgcrodr/recycle/Checkpoint.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <cstddef>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <optional>
#include <stdexcept>

#include "bgcrodr/recycle/RowGather.hpp"
#include "bgcrodr/support/AtomicFile.hpp"
#include "bgcrodr/support/Hash.hpp"
#include "bgcrodr/support/Scalars.hpp"

namespace bgcrodr::detail {
namespace {

constexpr std::array<char, 8> kMagic = {'B', 'G', 'C', 'R', 'O', 'D', 'R', '\n'};
constexpr std::uint32_t kVersion = 3;

struct Header {
  std::array<char, 8> magic = kMagic;
  std::uint32_t version = kVersion;
  std::uint32_t scalar = 0;
  std::int64_t rows = 0;
  std::int64_t vectors = 0;
  // From version 2 on.
  std::int64_t learnt = 0;
  std::int64_t directions = 0;
  std::int64_t snapshots = 0;
};
static_assert(sizeof(Header) == 56);

struct NamedNumber {
  NamedNumber() = default;
  NamedNumber(const std::string& text, double value) : value(value) {
    text.copy(name.data(), name.size());
  }

  std::array<char, 24> name{};
  double value = 0;
};
static_assert(sizeof(NamedNumber) == 32);

// Versions 1 and 2 have three counts in the header, and version 2 has these numbers without names.
constexpr const char* kVersion2Names[] = {
    "steps factor",    "recycled factor",   "cold work",    "operator changes", "space rest",
    "space rest left", "matrix changes",    "idle groups",  "guess rest",       "guess rest left",
    "suits single",    "single has failed", "last steps",   "images held",      "problem agreed",
    "was misled",      "digits per step",   "work per step"};

template <class Scalar>
constexpr std::uint32_t kScalarCode = (kIsComplex<Scalar> ? 2 : 0) + sizeof(Real<Scalar>) / 8;

constexpr const char* kScalarNames[] = {"float", "double", "complex float", "complex double"};
constexpr int kScalarBytes[] = {4, 8, 8, 16};

class Checksum {
 public:
  void add(const void* data, std::size_t bytes) {
    for (std::size_t at = 0; at < bytes; at += 4) {
      std::uint32_t word = 0;
      std::memcpy(&word, static_cast<const char*>(data) + at, 4);
      value_ = hash(value_, word);
    }
  }
  std::uint64_t value() const { return value_; }

 private:
  std::uint64_t value_ = 0;
};

template <class Scalar>
std::size_t bytesOf(const Matrix<Scalar>& a) {
  return sizeof(Scalar) * a.rows() * a.cols();
}

// Runs `work` on rank 0, and throws its error on all ranks.
void onRoot(const Communicator& comm, const std::function<void()>& work) {
  const std::string error = comm.firstError([&] {
    if (comm.rank() == 0) work();
  });
  if (!error.empty()) throw std::runtime_error(error);
}

class Reader {
 public:
  explicit Reader(const std::string& path) : path_(path), file_(path, std::ios::binary) {
    if (!file_) fail(std::string("cannot read: ") + std::strerror(errno));
    if (!std::filesystem::is_regular_file(path)) fail("cannot read: not a regular file");
  }

  template <class Scalar>
  Header readHeader(std::int64_t rows) {
    const Header header = readHeader();
    if (header.scalar != kScalarCode<Scalar>) {
      fail(std::string("holds ") + kScalarNames[header.scalar] + " vectors, but the problem is " +
           kScalarNames[kScalarCode<Scalar>]);
    }
    if (header.rows != rows) {
      fail("holds vectors of length " + std::to_string(header.rows) + ", but the problem has " +
           std::to_string(rows) + " rows");
    }
    return header;
  }

  Header readHeader() {
    Header header;
    read(&header.magic, sizeof(kMagic));
    if (header.magic != kMagic) fail("not a recycle space file");
    read(&header.version, offsetof(Header, learnt) - sizeof(kMagic));
    if (header.version < 1 || header.version > kVersion) {
      fail("format version " + std::to_string(header.version) + " is unknown to this release");
    }
    if (header.version < 3) read(oldCounts_.data(), sizeof(oldCounts_));
    if (header.version > 1) read(&header.learnt, sizeof(Header) - offsetof(Header, learnt));
    const auto bytes = static_cast<double>(file_.tellg());
    if (header.scalar > 3 || header.rows < 0)
      fail("the file is damaged: its header has an impossible type or length");
    for (const std::int64_t count :
         {header.vectors, header.learnt, header.directions, header.snapshots}) {
      if (count < 0 || count > INT_MAX / 4)
        fail("the file is damaged: its header has an impossible count");
    }
    const auto directions = static_cast<double>(header.directions);
    const double scalars = (header.vectors + 2 * directions) * header.rows +
                           directions * (directions + header.snapshots);
    const double promised =
        bytes + (header.version < 3 ? sizeof(double) : sizeof(NamedNumber)) * header.learnt +
        scalars * kScalarBytes[header.scalar] + sizeof(std::uint64_t);
    const auto size = static_cast<double>(std::filesystem::file_size(path_));
    if (size < promised) fail("the file is truncated");
    if (size > promised) fail("the file is damaged: it is longer than its header says");
    return header;
  }

  std::vector<NamedNumber> readLearnt(const Header& header) {
    std::vector<NamedNumber> numbers;
    if (header.version >= 3) {
      numbers.resize(header.learnt);
      read(numbers.data(), sizeof(NamedNumber) * numbers.size());
      return numbers;
    }
    numbers = {{"systems", static_cast<double>(oldCounts_[0])},
               {"cycles", static_cast<double>(oldCounts_[1])}};
    std::vector<double> values(header.learnt);
    read(values.data(), sizeof(double) * values.size());
    for (std::size_t i = 0; i < std::min(values.size(), std::size(kVersion2Names)); ++i)
      numbers.emplace_back(kVersion2Names[i], values[i]);
    return numbers;
  }

  void read(void* data, std::size_t bytes) {
    if (!file_.read(static_cast<char*>(data), static_cast<std::streamsize>(bytes))) {
      fail("the file is truncated");
    }
    checksum_.add(data, bytes);
  }

  void verify() {
    const std::uint64_t computed = checksum_.value();
    std::uint64_t stored = 0;
    read(&stored, sizeof(stored));
    if (stored != computed) fail("the file is damaged: its checksum does not match");
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw std::runtime_error(path_ + ": " + cause);
  }

  std::string path_;
  std::ifstream file_;
  Checksum checksum_;
  std::array<std::int64_t, 3> oldCounts_{};
};

}  // namespace

CheckpointKind checkpointKind(const std::string& path) {
  const Header header = Reader(path).readHeader();
  return {static_cast<int>(header.scalar), header.rows};
}

template <class Scalar>
void saveCheckpoint(const std::string& path, const RowLayout& layout,
                    const CheckpointHead<Scalar>& head, View<const Scalar> space,
                    View<const Scalar> earlier) {
  const Communicator comm(layout.handle());
  RowGather rows(layout, sizeof(Scalar));
  std::optional<AtomicFile> file;
  Checksum checksum;
  const auto write = [&](const void* data, std::size_t bytes) {
    file->write(data, bytes);
    checksum.add(data, bytes);
  };
  std::vector<Scalar> column;
  onRoot(comm, [&] {
    const auto& [gram, weights] = head.snapshots;
    const Header header{kMagic,
                        kVersion,
                        kScalarCode<Scalar>,
                        rows.globalRows(),
                        head.recycled,
                        static_cast<std::int64_t>(head.learnt.size()),
                        gram.cols(),
                        weights.cols()};
    column.resize(header.rows);
    file.emplace(path);
    write(&header, sizeof(header));
    for (const auto& [name, value] : head.learnt) {
      const NamedNumber number(name, value);
      write(&number, sizeof(number));
    }
    for (const Matrix<Scalar>* small : {&gram, &weights}) write(small->data(), bytesOf(*small));
  });
  for (int j = 0; j < head.vectors(); ++j) {
    rows.gather(j < head.recycled ? space.column(j) : earlier.column(j - head.recycled),
                column.data());
    onRoot(comm, [&] { write(column.data(), column.size() * sizeof(Scalar)); });
  }
  onRoot(comm, [&] {
    const std::uint64_t sum = checksum.value();
    write(&sum, sizeof(sum));
    file->commit();
  });
}

template <class Scalar>
Checkpoint<Scalar> loadCheckpoint(const std::string& path, const RowLayout& layout) {
  const Communicator comm(layout.handle());
  RowGather rows(layout, sizeof(Scalar));
  std::optional<Reader> reader;
  Header header;
  std::vector<NamedNumber> learnt;
  std::vector<Scalar> column;
  onRoot(comm, [&] {
    header = reader.emplace(path).readHeader<Scalar>(rows.globalRows());
    learnt = reader->readLearnt(header);
    header.learnt = static_cast<std::int64_t>(learnt.size());
    column.resize(header.rows);
  });
  comm.broadcast(&header, sizeof(header));

  const std::size_t localRows = layout.localRows();
  const auto directions = static_cast<int>(header.directions);
  Checkpoint<Scalar> result{
      {static_cast<int>(header.vectors),
       {},
       {Matrix<Scalar>(directions, directions),
        Matrix<Scalar>(directions, directions > 0 ? static_cast<int>(header.snapshots) : 0)}},
      {}};
  const auto readEverywhere = [&](void* data, std::size_t bytes) {
    onRoot(comm, [&] { reader->read(data, bytes); });
    comm.broadcast(data, bytes);
  };
  learnt.resize(header.learnt);
  comm.broadcast(learnt.data(), sizeof(NamedNumber) * learnt.size());
  for (const auto& [name, value] : learnt)
    result.learnt[{name.begin(), std::find(name.begin(), name.end(), '\0')}] = value;
  for (Matrix<Scalar>* small : {&result.snapshots.gram, &result.snapshots.weights})
    readEverywhere(small->data(), bytesOf(*small));
  result.entries.resize(localRows * result.vectors());
  for (int j = 0; j < result.vectors(); ++j) {
    onRoot(comm, [&] { reader->read(column.data(), column.size() * sizeof(Scalar)); });
    rows.scatter(column.data(), result.entries.data() + j * localRows);
  }
  onRoot(comm, [&] { reader->verify(); });
  return result;
}

#define BGCRODR_INSTANTIATE(S)                                                                 \
  template void saveCheckpoint(const std::string&, const RowLayout&, const CheckpointHead<S>&, \
                               View<const S>, View<const S>);                                  \
  template Checkpoint<S> loadCheckpoint(const std::string&, const RowLayout&);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
