#include "bgcrodr/recycle/Checkpoint.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <optional>
#include <stdexcept>

#include "bgcrodr/support/AtomicFile.hpp"
#include "bgcrodr/support/Hash.hpp"
#include "bgcrodr/support/RowGather.hpp"
#include "bgcrodr/support/Scalars.hpp"

namespace bgcrodr::detail {
namespace {

constexpr std::array<char, 8> kMagic = {'B', 'G', 'C', 'R', 'O', 'D', 'R', '\n'};
constexpr std::uint32_t kVersion = 2;

struct Header {
  std::array<char, 8> magic = kMagic;
  std::uint32_t version = kVersion;
  std::uint32_t scalar = 0;
  std::int64_t rows = 0;
  std::int64_t vectors = 0;
  Experience experience;
  // From version 2 on.
  std::int64_t learnt = 0;
  std::int64_t directions = 0;
  std::int64_t snapshots = 0;
};
constexpr std::size_t kVersion1Bytes = 56;
static_assert(sizeof(Header) == 80);

template <class Scalar>
constexpr std::uint32_t kScalarCode = (kIsComplex<Scalar> ? 2 : 0) + sizeof(Real<Scalar>) / 8;

std::string scalarName(std::uint32_t code) {
  constexpr const char* kNames[] = {"float", "double", "complex float", "complex double"};
  return code < 4 ? kNames[code] : "unknown";
}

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
    Header header;
    read(&header.magic, sizeof(kMagic));
    if (header.magic != kMagic) fail("not a recycle space file");
    read(&header.version, kVersion1Bytes - sizeof(kMagic));
    if (header.version < 1 || header.version > kVersion) {
      fail("format version " + std::to_string(header.version) + " is unknown to this release");
    }
    const std::size_t bytes = header.version == 1 ? kVersion1Bytes : sizeof(Header);
    read(&header.learnt, bytes - kVersion1Bytes);
    if (header.scalar != kScalarCode<Scalar>) {
      fail("holds " + scalarName(header.scalar) + " vectors, but the problem is " +
           scalarName(kScalarCode<Scalar>));
    }
    if (header.rows != rows) {
      fail("holds vectors of length " + std::to_string(header.rows) + ", but the problem has " +
           std::to_string(rows) + " rows");
    }
    for (const std::int64_t count :
         {header.vectors, header.learnt, header.directions, header.snapshots}) {
      if (count < 0 || count > INT_MAX / 4)
        fail("the file is damaged: its header has an impossible count");
    }
    const auto directions = static_cast<double>(header.directions);
    const double scalars =
        (header.vectors + 2 * directions) * rows + directions * (directions + header.snapshots);
    const double promised =
        bytes + sizeof(double) * header.learnt + scalars * sizeof(Scalar) + sizeof(std::uint64_t);
    const auto size = static_cast<double>(std::filesystem::file_size(path_));
    if (size < promised) fail("the file is truncated");
    if (size > promised) fail("the file is damaged: it is longer than its header says");
    return header;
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
};

}  // namespace

template <class Scalar>
void saveCheckpoint(const std::string& path, const RowLayout& layout,
                    const CheckpointHead<Scalar>& head, View<const Scalar> space,
                    View<const Scalar> earlier) {
  const Communicator comm(layout.comm());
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
                        head.experience,
                        static_cast<std::int64_t>(head.learnt.size()),
                        gram.cols(),
                        weights.cols()};
    column.resize(header.rows);
    file.emplace(path);
    write(&header, sizeof(header));
    write(head.learnt.data(), sizeof(double) * head.learnt.size());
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
  const Communicator comm(layout.comm());
  RowGather rows(layout, sizeof(Scalar));
  std::optional<Reader> reader;
  Header header;
  std::vector<Scalar> column;
  onRoot(comm, [&] {
    header = reader.emplace(path).readHeader<Scalar>(rows.globalRows());
    column.resize(header.rows);
  });
  comm.broadcast(&header, sizeof(header));

  const std::size_t localRows = layout.localRows();
  const auto directions = static_cast<int>(header.directions);
  Checkpoint<Scalar> result{
      {static_cast<int>(header.vectors),
       header.experience,
       std::vector<double>(header.learnt),
       {Matrix<Scalar>(directions, directions),
        Matrix<Scalar>(directions, directions > 0 ? static_cast<int>(header.snapshots) : 0)}},
      {}};
  const auto readEverywhere = [&](void* data, std::size_t bytes) {
    onRoot(comm, [&] { reader->read(data, bytes); });
    comm.broadcast(data, bytes);
  };
  readEverywhere(result.learnt.data(), sizeof(double) * result.learnt.size());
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
