// PETSc's binary files: big-endian objects, one after another. They do not say how wide their
// numbers are, so that is told from where the objects end: one precision must fit them all.
#include <algorithm>
#include <array>
#include <climits>
#include <cmath>

#include "io/Formats.hpp"
#include "io/PetscScalar.hpp"

namespace bgcrodr::io {
namespace {

constexpr std::int64_t kMatrixClass = 1211216;
constexpr std::int64_t kVectorClass = 1211214;
constexpr std::int64_t kIndexSetClass = 1211218;
constexpr std::int64_t kDense = -1;

struct NumberType {
  const char* name;
  int bytes;
  bool isComplex;
  double size() const { return isComplex ? 2 * bytes : bytes; }
};
// In the order of preference.
constexpr std::array<NumberType, 4> kNumberTypes = {
    {{"double", 8, false}, {"complex", 8, true}, {"float", 4, false}, {"complex-float", 4, true}}};

class Cursor {
 public:
  Cursor(const Content& content, int integerBytes)
      : rest_(content.bytes()), place_{content.path()}, integerBytes_(integerBytes) {}

  std::size_t bytesLeft() const { return rest_.size(); }
  int integerBytes() const { return integerBytes_; }
  const Place& place() const { return place_; }

  /// Nothing if the file is too short.
  std::optional<Cursor> after(double bytes) const {
    if (!(bytes >= 0) || bytes > static_cast<double>(rest_.size())) return std::nullopt;
    Cursor later = *this;
    later.rest_.remove_prefix(static_cast<std::size_t>(bytes));
    return later;
  }

  /// 0 if there is none.
  std::int64_t peekClass() const {
    const std::int64_t id = after(integerBytes_) ? Cursor(*this).integer() : 0;
    return id == kMatrixClass || id == kVectorClass || id == kIndexSetClass ? id : 0;
  }

  std::int64_t integer() {
    const std::uint64_t word = bits(integerBytes_);
    return integerBytes_ == 4 ? static_cast<std::int32_t>(word) : static_cast<std::int64_t>(word);
  }

  std::complex<double> value(NumberType type) {
    const double real = part(type);
    return {real, type.isComplex ? part(type) : 0.0};
  }

  [[noreturn]] void fail(const std::string& cause) const { throw InputError(place_, cause); }

  std::uint64_t bits(int bytes) {
    if (rest_.size() < static_cast<std::size_t>(bytes)) fail("the PETSc file is truncated");
    std::uint64_t word = 0;
    for (int i = 0; i < bytes; ++i) word = word << 8U | static_cast<unsigned char>(rest_[i]);
    rest_.remove_prefix(bytes);
    return word;
  }

 private:
  double part(NumberType type) {
    const double number = floatingValue(bits(type.bytes), type.bytes);
    if (!std::isfinite(number))
      fail(std::string("a value is NaN or Inf, read as ") + type.name + " (see --petsc-scalar)");
    return number;
  }

  std::string_view rest_;
  Place place_;
  int integerBytes_;
};

// A matrix, a vector or an index set. `data` is after its header.
struct Object {
  std::int64_t kind;
  std::int64_t rows;
  std::int64_t cols;
  std::int64_t stored;
  Cursor data;
  NumberType type;

  bool isSparse() const { return kind == kMatrixClass && stored != kDense; }
  double values() const {
    return kind == kIndexSetClass ? 0
           : isSparse()           ? static_cast<double>(stored)
                                  : static_cast<double>(rows) * static_cast<double>(cols);
  }
  double integers() const {
    return kind == kIndexSetClass ? static_cast<double>(rows)
           : isSparse()           ? static_cast<double>(rows) + static_cast<double>(stored)
                                  : 0;
  }
};
using Objects = std::vector<Object>;

// Nothing unless objects of this precision fill the file exactly. The first has just this type;
// PETSc's own complex samples go on with real vectors.
std::optional<Objects> findObjects(Cursor in, NumberType type) {
  Objects objects;
  while (in.bytesLeft() > 0) {
    const std::int64_t kind = in.peekClass();
    const bool isMatrix = kind == kMatrixClass;
    if (!in.after((isMatrix ? 4 : 2) * in.integerBytes())) return std::nullopt;
    in.integer();
    Object object{kind, in.integer(), isMatrix ? in.integer() : 1, isMatrix ? in.integer() : kDense,
                  in,   type};
    std::optional<Cursor> end;
    for (const NumberType own : kNumberTypes) {
      if (end || own.bytes != type.bytes || (objects.empty() && own.isComplex != type.isComplex))
        continue;
      object.type = own;
      end = in.after(object.integers() * in.integerBytes() + object.values() * own.size());
      if (end && end->bytesLeft() > 0 && end->peekClass() == 0) end.reset();
    }
    if (object.rows < 0 || object.cols < 0 || object.stored < kDense || !end) return std::nullopt;
    objects.push_back(object);
    in = *end;
  }
  return objects;
}

// `objects` have been found as doubles, and complex floats fit as well.
bool areComplexFloats(const Content& content, const Objects& objects, const ReadOptions& options) {
  using Verdict = DoubleOrComplexFloat::Verdict;
  if (!options.petscScalarOfMatrix.empty()) return options.petscScalarOfMatrix == "complex-float";
  DoubleOrComplexFloat evidence;
  for (const Object& object : objects) {
    Cursor in = *object.data.after(object.integers() * object.data.integerBytes());
    for (auto left = static_cast<std::int64_t>(object.values());
         left > 0 && !evidence.hasSeenEnough(); --left)
      evidence.add(in.bits(8));
  }
  if (evidence.verdict() == Verdict::Undecided) {
    objects[0].data.fail(
        "the values make sense both as double and as complex-float; say which by --petsc-scalar");
  }
  if (evidence.verdict() == Verdict::ProbablyDouble)
    content.note("read as double; complex-float would fit too, with --petsc-scalar complex-float");
  return evidence.verdict() == Verdict::ComplexFloat;
}

// A type that finds fewer objects has taken a header for numbers.
Objects findObjects(const Content& content, const ReadOptions& options) {
  const Cursor start(content, Cursor(content, 4).peekClass() != 0 ? 4 : 8);
  std::vector<Objects> fits;
  for (const NumberType type : kNumberTypes) {
    if (!options.petscScalar.empty() && options.petscScalar != type.name) continue;
    if (std::optional<Objects> objects = findObjects(start, type)) fits.push_back(*objects);
  }
  if (fits.empty()) {
    start.fail((options.petscScalar.empty() ? "no type of number fits"
                                            : options.petscScalar + " does not fit") +
               " the PETSc file: it is truncated, or a header promises more than it holds, or it "
               "holds other objects than matrices, vectors and index sets");
  }
  std::stable_sort(fits.begin(), fits.end(),
                   [](const Objects& a, const Objects& b) { return a.size() > b.size(); });
  if (fits.size() == 1) return fits[0];
  const std::string best = fits[0][0].type.name;
  const std::string rival = fits[1][0].type.name;
  if (best == "double" && rival == "complex-float" && fits[0].size() == fits[1].size())
    return fits[areComplexFloats(content, fits[0], options) ? 1 : 0];
  content.note("read as " + best + "; " + rival + " would fit too, with --petsc-scalar " + rival);
  return fits[0];
}

// Dense objects side by side. A dense matrix is stored by rows.
Entries readColumns(const Objects& objects) {
  const Cursor& first = objects[0].data;
  Header header{objects[0].rows, 0, 0, false};
  for (const Object& object : objects) {
    if (object.rows != header.rows) first.fail("the vectors differ in length");
    header.cols += std::min<std::int64_t>(object.cols, INT_MAX);
    header.isComplex = header.isComplex || object.type.isComplex;
    header.stored += object.rows * object.cols;
  }
  Entries entries(header, first.bytesLeft(), first.place());
  std::int64_t before = 0;
  for (Object object : objects) {
    for (std::int64_t e = 0; e < object.rows * object.cols; ++e) {
      entries.add(e / object.cols + 1, before + e % object.cols + 1, object.data.value(object.type),
                  first.place());
    }
    before += object.cols;
  }
  return entries;
}

Entries readObjects(const Objects& objects) {
  if (!objects[0].isSparse()) return readColumns(objects);
  auto [kind, rows, cols, stored, in, type] = objects[0];
  const double lengthBytes = static_cast<double>(rows) * in.integerBytes();
  const double indexBytes = static_cast<double>(stored) * in.integerBytes();
  Entries entries({rows, cols, stored, type.isComplex}, in.bytesLeft(), in.place());

  Cursor lengths = in;
  Cursor indices = *in.after(lengthBytes);
  in = *in.after(lengthBytes + indexBytes);
  std::int64_t left = stored;
  for (std::int64_t i = 0; i < rows; ++i) {
    const std::int64_t length = lengths.integer();
    if (length < 0 || length > left) in.fail("the row lengths exceed the number of entries");
    left -= length;
    for (std::int64_t e = 0; e < length; ++e) {
      const std::int64_t col = indices.integer();
      if (col < 0 || col >= cols)
        in.fail("the column index " + std::to_string(col) + " is out of range");
      entries.add(i + 1, col + 1, in.value(type), in.place());
    }
  }
  if (left != 0) in.fail("the row lengths do not add up to the number of entries");
  return entries;
}

// Matrices, and the right-hand sides that follow them.
struct Group {
  Objects matrices;
  Objects vectors;
};

// Rectangular matrices are right-hand sides, and so is a dense one after a sparse one.
std::vector<Group> findGroups(const Content& content, const Objects& objects) {
  const auto isSquare = [](const Object& o) { return o.kind == kMatrixClass && o.rows == o.cols; };
  const bool hasSparse = std::any_of(objects.begin(), objects.end(),
                                     [&](const Object& o) { return isSquare(o) && o.isSparse(); });
  std::vector<Group> groups;
  bool vectorsLead = false;
  for (const Object& object : objects) {
    if (object.kind == kIndexSetClass) {
      content.note("an index set is not used");
      continue;
    }
    const bool isMatrix = isSquare(object) && (object.isSparse() || !hasSparse);
    if (groups.empty()) vectorsLead = !isMatrix;
    const bool leads = isMatrix != vectorsLead;
    if (groups.empty() ||
        (leads && !(vectorsLead ? groups.back().matrices : groups.back().vectors).empty()))
      groups.emplace_back();
    (isMatrix ? groups.back().matrices : groups.back().vectors).push_back(object);
  }
  if (groups.empty())
    throw InputError({content.path()}, "the PETSc file holds no matrix or vector");
  if (groups.size() > 1 && groups.back().matrices.empty()) {
    content.note("the vectors after the last matrix are not used");
    groups.pop_back();
  }
  return groups;
}

// After a matrix, PETSc's examples keep the right-hand side and then a guess or the solution.
Objects rightHandSides(const Content& content, Objects vectors, bool takesAll) {
  const bool allDense =
      std::none_of(vectors.begin(), vectors.end(), [](const Object& o) { return o.isSparse(); });
  if (vectors.size() <= 1 || (takesAll && allDense)) return vectors;
  content.note("of " + std::to_string(vectors.size()) +
               " vectors or blocks after a matrix, only the first is a right-hand side; "
               "--petsc-all-vectors takes all");
  return {vectors[0]};
}

}  // namespace

std::vector<std::string> petscScalars() {
  std::vector<std::string> names;
  names.reserve(kNumberTypes.size());
  for (const NumberType& type : kNumberTypes) names.emplace_back(type.name);
  return names;
}

bool isPetsc(const Content& content) {
  return Cursor(content, 4).peekClass() != 0 || Cursor(content, 8).peekClass() != 0;
}

std::vector<std::function<Parsed()>> listPetsc(const Content& content, const ReadOptions& options) {
  std::vector<std::function<Parsed()>> readers;
  const auto add = [&](const Objects& matrix, const Objects& rhs, const Objects& preconditioning) {
    readers.emplace_back([=, keepsBytes = content] {
      const auto read = [&](const Objects& some) {
        return some.empty() ? std::nullopt : std::optional(readObjects(some));
      };
      return Parsed{readObjects(matrix), read(rhs), read(preconditioning), matrix[0].type.name};
    });
  };
  for (const auto& [matrices, vectors] : findGroups(content, findObjects(content, options))) {
    if (matrices.empty()) {
      add(rightHandSides(content, vectors, true), {}, {});
    } else if (matrices.size() == 2 && !vectors.empty() && matrices[0].rows == matrices[1].rows) {
      content.note(
          "two matrices before a vector are read as A, P, b: the preconditioner is made from the "
          "second");
      add({matrices[0]}, rightHandSides(content, vectors, options.takesAllVectors), {matrices[1]});
    } else if (matrices.size() == vectors.size()) {
      for (std::size_t i = 0; i < matrices.size(); ++i) add({matrices[i]}, {vectors[i]}, {});
    } else {
      const Objects rhs = rightHandSides(content, vectors, options.takesAllVectors);
      if (matrices.size() > 1 && !rhs.empty())
        content.note("several matrices share the right-hand side that follows them");
      for (const Object& matrix : matrices) add({matrix}, rhs, {});
    }
  }
  return readers;
}

}  // namespace bgcrodr::io
