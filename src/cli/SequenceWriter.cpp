#include "cli/SequenceWriter.hpp"

#include <set>

#include "driver/Folder.hpp"
#include "driver/Outputs.hpp"
#include "io/InputError.hpp"
#include "io/Read.hpp"
#include "io/Write.hpp"

namespace bgcrodr::cli {
namespace {

namespace fs = std::filesystem;

constexpr const char* kNullSpaceFile = "null_space.mtx";

bool areEqual(const io::Values& a, const io::Values& b) {
  return a.real == b.real && a.imaginary == b.imaginary;
}
bool holds(const io::Content& file, const io::SparseMatrix& a) {
  const io::SparseMatrix old = io::readMatrix(file).matrix;
  return old.starts == a.starts && old.indices == a.indices && areEqual(old.values, a.values);
}
bool holds(const io::Content& file, const io::DenseMatrix& b) {
  return areEqual(io::readVectors(file, b.rows).values, b.values);
}

template <class Matrix>
bool isWrittenIn(const fs::path& path, const Matrix& matrix) {
  try {
    return holds(io::Content::ofFile(path), matrix);
  } catch (const io::InputError&) {
    return false;
  }
}

io::InputError foreign(const fs::path& path) {
  return {{path}, "this belongs to another sequence; give --out another folder, or empty this one"};
}

}  // namespace

SequenceWriter::SequenceWriter(const std::string& folder, int systems, bool hasNullSpace)
    : folder_(folder) {
  driver::createFolder(folder);
  std::set<fs::path> own;
  if (hasNullSpace) own.insert(kNullSpaceFile);
  for (int i = 0; i < systems; ++i)
    own.insert({pathOf('A', i).filename(), pathOf('B', i).filename()});
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    const fs::path& file = entry.path();
    const std::optional<std::size_t> solved = driver::solutionNumber(file);
    if (solved ? !fs::exists(pathOf('A', *solved))
               : driver::isPartOfSequence(file) && own.count(file.filename()) == 0)
      throw foreign(file);
  }
}

void SequenceWriter::write(int index, const io::System& system) {
  put(pathOf('A', index), system.matrix);
  put(pathOf('B', index), system.rhs);
  if (index == 0 && system.nullSpace) put(folder_ / kNullSpaceFile, *system.nullSpace);
}

fs::path SequenceWriter::pathOf(char letter, std::size_t index) const {
  return folder_ / (letter + ("_" + std::to_string(index)) + ".mtx");
}

template <class Matrix>
void SequenceWriter::put(const fs::path& path, const Matrix& matrix) {
  if (!fs::exists(path)) {
    io::writeMatrixMarket(path, matrix);
    written_.push_back(path);
  } else if (!isWrittenIn(path, matrix)) {
    for (const fs::path& file : written_) fs::remove(file);
    throw foreign(path);
  }
}

}  // namespace bgcrodr::cli
