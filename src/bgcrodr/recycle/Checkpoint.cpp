#include "bgcrodr/recycle/Checkpoint.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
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
constexpr std::uint32_t kVersion = 1;

struct Header {
  std::array<char, 8> magic = kMagic;
  std::uint32_t version = kVersion;
  std::uint32_t scalar = 0;
  std::int64_t rows = 0;
  std::int64_t vectors = 0;
  Experience experience;
};
static_assert(sizeof(Header) == 56);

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
    read(&header.version, sizeof(Header) - sizeof(kMagic));
    if (header.version != kVersion) {
      fail("format version " + std::to_string(header.version) + " is unknown to this release");
    }
    if (header.scalar != kScalarCode<Scalar>) {
      fail("holds " + scalarName(header.scalar) + " vectors, but the problem is " +
           scalarName(kScalarCode<Scalar>));
    }
    if (header.rows != rows) {
      fail("holds vectors of length " + std::to_string(header.rows) + ", but the problem has " +
           std::to_string(rows) + " rows");
    }
    const double promised = sizeof(Header) + sizeof(std::uint64_t) +
                            static_cast<double>(header.vectors) * rows * sizeof(Scalar);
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
void saveCheckpoint(const std::string& path, const RowLayout& layout, View<const Scalar> vectors,
                    const Experience& experience) {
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
    const Header header{kMagic,       kVersion,  kScalarCode<Scalar>, rows.globalRows(),
                        vectors.cols, experience};
    column.resize(header.rows);
    file.emplace(path);
    write(&header, sizeof(header));
  });
  for (int j = 0; j < vectors.cols; ++j) {
    rows.gather(vectors.column(j), column.data());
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
  Checkpoint<Scalar> result{static_cast<int>(header.vectors), header.experience,
                            std::vector<Scalar>(localRows * header.vectors)};
  for (int j = 0; j < result.vectors; ++j) {
    onRoot(comm, [&] { reader->read(column.data(), column.size() * sizeof(Scalar)); });
    rows.scatter(column.data(), result.entries.data() + j * localRows);
  }
  onRoot(comm, [&] { reader->verify(); });
  return result;
}

#define BGCRODR_INSTANTIATE(S)                                                      \
  template void saveCheckpoint(const std::string&, const RowLayout&, View<const S>, \
                               const Experience&);                                  \
  template Checkpoint<S> loadCheckpoint(const std::string&, const RowLayout&);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
