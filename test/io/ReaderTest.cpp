#include <zlib.h>

#include <cstring>

#include "Support.hpp"
#include "io/ParameterFile.hpp"
#include "io/Read.hpp"
#include "io/Write.hpp"

namespace bgcrodr::test {
namespace {

using Numbers = std::vector<std::complex<double>>;
using namespace std::complex_literals;

Numbers byRows(const io::SparseMatrix& a) {
  Numbers dense(static_cast<std::size_t>(a.rows) * a.cols);
  for (int i = 0; i < a.rows; ++i) {
    for (auto e = a.starts[i]; e < a.starts[i + 1]; ++e)
      dense[i * a.cols + a.indices[e]] = a.values[e];
  }
  return dense;
}

Numbers byColumns(const io::DenseMatrix& a) {
  Numbers all;
  for (std::size_t e = 0; e < a.values.size(); ++e) all.push_back(a.values[e]);
  return all;
}

io::MatrixFile fileOf(const std::string& bytes) { return io::readMatrix({"f", bytes}); }
Numbers matrixOf(const std::string& bytes) { return byRows(fileOf(bytes).matrix); }
Numbers vectorsOf(const std::string& bytes, int rows = 2) {
  return byColumns(io::readVectors({"f", bytes}, rows));
}
std::string matrixError(const std::string& bytes) {
  return errorOf([&] { fileOf(bytes); });
}
std::string market(const std::string& rest) { return "%%MatrixMarket matrix " + rest; }

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string gzipped(const std::string& bytes) {
  const TemporaryFolder folder;
  gzFile file = gzopen((folder / "f").c_str(), "wb");
  gzwrite(file, bytes.data(), bytes.size());
  gzclose(file);
  return contentsOf(folder / "f");
}

// The same text as editors, shells and other systems save it.
std::vector<std::string> asPeopleSaveIt(const std::string& text) {
  std::string little = "\xff\xfe";
  std::string big = "\xfe\xff";
  for (const char c : replaced(text, "\n", "\r\n")) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  return {replaced(text, "\n", "\r\n"),
          replaced(text, "\n", "\r"),
          "\xef\xbb\xbf" + text,
          little,
          big,
          "\n" + replaced(text, "\n", " \n\n"),
          text.substr(0, text.size() - 1),
          gzipped(text),
          gzipped(little),
          gzipped(text.substr(0, 5)) + gzipped(text.substr(5))};
}

TEST(MatrixMarket, EveryKind) {
  EXPECT_EQ(matrixOf(market(
                "coordinate real general\n% note\n2 2 4\n2 1 3\n1 1 +1D0\n2 1 .5\n1 2 2e0\n")),
            (Numbers{1, 2, 3.5, 0}));
  EXPECT_EQ(matrixOf(market("coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n")),
            (Numbers{1, 1, 1, 0}));
  EXPECT_EQ(matrixOf(market("coordinate integer skew-symmetric\n2 2 1\n2 1 3\n")),
            (Numbers{0, -3, 3, 0}));
  EXPECT_EQ(matrixOf(market("coordinate complex hermitian\n2 2 1\n1 2 3 4\n")),
            (Numbers{0, 3. + 4i, 3. - 4i, 0}));
  EXPECT_EQ(matrixOf(market("array real general\n2 2\n1\n2\n3\n4\n")), (Numbers{1, 3, 2, 4}));
  EXPECT_EQ(matrixOf(market("array complex symmetric\n2 2\n1 0\n0 2\n3 0\n")),
            (Numbers{1, 2i, 2i, 3}));
  EXPECT_EQ(matrixOf(market("array real skew-symmetric\n3 3\n1\n2\n3\n")),
            (Numbers{0, -1, -2, 1, 0, -3, 2, 3, 0}));
  EXPECT_EQ(vectorsOf(market("coordinate real general\n2 2 2\n2 2 5\n2 2 1\n")),
            (Numbers{0, 0, 0, 6}));
}

TEST(MatrixMarket, AsPeopleSaveIt) {
  const std::string text = market("coordinate real general\n2 2 2\n1 1 1.5\n2 2 -2\n");
  std::vector<std::string> variants = asPeopleSaveIt(text);
  variants.push_back(replaced(text, " ", "\t"));
  variants.push_back(replaced(replaced(text, "MatrixMarket", "matrixmarket"), "real", "REAL"));
  for (const std::string& bytes : variants) EXPECT_EQ(matrixOf(bytes), (Numbers{1.5, 0, 0, -2}));
}

TEST(MatrixMarket, ErrorsGiveFileLineAndCause) {
  const auto error = [](const std::string& rest) {
    return matrixError(market("coordinate real general\n" + rest));
  };
  EXPECT_THAT(error("2 2 1\n0 1 1\n"), testing::ContainsRegex("^f:3: .*0-based"));
  EXPECT_THAT(error("2 2 1\n1 3 1\n"), HasSubstr("f:3: the entry (1, 3) is outside"));
  EXPECT_THAT(error("2 2 2\n1 1 1\n"), HasSubstr("f:3: too few entries"));
  EXPECT_THAT(error("2 2 1\n1 1 1\n2 2 1\n"), HasSubstr("f:4: too many entries"));
  EXPECT_THAT(error("2 3 1\n1 1 1\n"), HasSubstr("f:2: the matrix is rectangular"));
  EXPECT_THAT(error("2 2 1\n\n1 1 NaN\n"), testing::ContainsRegex("^f:4: .*not a finite"));
  EXPECT_THAT(error("2 2 1\n1 1 1e999\n"), HasSubstr("not a finite"));
  EXPECT_THAT(error("2 2 2\n1 1 1e308\n1 1 1e308\n"), HasSubstr("sum to Inf"));
  EXPECT_THAT(error("2 2 1\n1 1 1,5\n"), HasSubstr("f:3: \"1,5\" is not a number"));
  EXPECT_THAT(error("2 2 1\n1 1 1 2\n"), HasSubstr("f:3: \"2\" is more"));
  EXPECT_THAT(error("2 2 1\n1.5 1 1\n"), HasSubstr("not an integer"));
  EXPECT_THAT(matrixError(market("coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n")),
              HasSubstr("f:4: symmetric storage"));
  EXPECT_THAT(matrixError(market("coordinate rael general\n")),
              HasSubstr("f:1: the banner has \"rael\""));
  EXPECT_THAT(matrixError("1 1\n"), HasSubstr("f:1: unknown format"));
  EXPECT_THAT(matrixError(""), HasSubstr("f:1: the file is empty"));
  EXPECT_THAT(matrixError(gzipped(market("array real general\n")).substr(0, 20)),
              HasSubstr("truncated"));
}

TEST(MatrixMarket, EmptyPromisesAreRefused) {
  const auto error = [](const std::string& rest) {
    return matrixError(market(rest + "\n1 1 1\n"));
  };
  EXPECT_THAT(error("coordinate real general\n9 9 99999999999"),
              HasSubstr("f:2: the header promises"));
  EXPECT_THAT(error("coordinate real general\n2000000000 2000000000 1"),
              HasSubstr("f:2: the header promises"));
  EXPECT_THAT(error("coordinate real general\n9999999999 9999999999 1"),
              HasSubstr("f:2: the size"));
  EXPECT_THAT(error("array real general\n2000000000 2000000000"),
              HasSubstr("f:2: the header promises"));
  EXPECT_THAT(errorOf([] {
                vectorsOf(market("coordinate real general\n1000000 2000000000 0\n"), 1000000);
              }),
              HasSubstr("memory"));
}

TEST(MatrixMarket, MillionsOfEmptyColumnsAreRefused) {
  EXPECT_THAT(errorOf([] { vectorsOf(market("coordinate real general\n2 9000000 1\n1 1 1\n")); }),
              HasSubstr("f:2: the header promises 9000000 columns"));
}

TEST(MatrixMarket, WrittenNumbersReadBackExactly) {
  const TemporaryFolder folder;
  io::DenseMatrix x(3, 1, true);
  x.values.real = {0.1, 1.0 / 3, 5e-324};
  x.values.imaginary = {-1e308, 123456789012345678.0, 7};
  io::writeMatrixMarket(folder / "x", x);
  EXPECT_EQ(byColumns(io::readVectors(io::Content::ofFile(folder / "x"), 3)), byColumns(x));
}

std::string boeing(const std::string& type, const std::string& format, const std::string& values) {
  return "title\n 3 1 1 1\n" + type + " 2 2 3 0\n(3I1) (3I2) " + format + "\n134\n 1 2 2\n" +
         values;
}

TEST(HarwellBoeing, FortranFormats) {
  const Numbers expected = {1.5, 0, -20, 3e-100};
  EXPECT_EQ(matrixOf(boeing("RUA", "(3D9.2)", " 0.15D+01-0.20D+02 0.30-099\n")), expected);
  EXPECT_EQ(matrixOf(boeing("rua", "(1P,2E9.2)", "    15.00-2.00E 01\n 3.0E-100\n")), expected);
  EXPECT_EQ(matrixOf(boeing("RUA", "(3(1X,1pES8.1E3))", "|1.5e+000|-2.e+001|3.0e-100\n")),
            expected);
  EXPECT_EQ(matrixOf(boeing("RUA", "(3E25.16)", "1.5\t-20.0 3.0e-100\n")), expected);
  EXPECT_EQ(matrixOf(boeing("RUA", "(3F5.2)", "  150-2000    3\n")), (Numbers{1.5, 0, -20, 0.03}));
}

TEST(HarwellBoeing, EveryKind) {
  EXPECT_EQ(matrixOf(boeing("RSA", "(3F3.0)", " 1. 2. 3.\n")), (Numbers{1, 2, 2, 3}));
  EXPECT_EQ(matrixOf(boeing("iua", "(3I2)", " 1 2 3\n")), (Numbers{1, 0, 2, 3}));
  EXPECT_EQ(matrixOf(boeing("PSA", "", "")), (Numbers{1, 1, 1, 1}));
  EXPECT_EQ(matrixOf(boeing("CHA", "(6F2.0)", "1.0.2.5.3.0.\n")),
            (Numbers{1, 2. - 5i, 2. + 5i, 3}));
  EXPECT_EQ(matrixOf(boeing("RZA", "(3F3.0)", " 0. 2. 0.\n")), (Numbers{0, -2, 2, 0}));
}

TEST(HarwellBoeing, EmbeddedRightHandSides) {
  const auto withRhs = [](const std::string& header, const std::string& rhs) {
    return "\n 4 1 1 1 1\nRUA 2 2 2\n(3I2) (3I2) (2F3.0) (3F3.0)\n" + header +
           "\n 1 2 3\n 1 2\n 1. 2.\n" + rhs;
  };
  for (const std::string& bytes :
       asPeopleSaveIt(withRhs("FGN 2 0", " 5. 6. 7.\n 8.\n 0. 0. 0.\n 0.\n"))) {
    EXPECT_EQ(byColumns(fileOf(bytes).rhs.value()), (Numbers{5, 6, 7, 8}));
  }
  EXPECT_EQ(vectorsOf(withRhs("M 1 1", " 1 2\n 2\n 9.\n")), (Numbers{0, 9}));
}

TEST(HarwellBoeing, Errors) {
  EXPECT_THAT(matrixError(boeing("RUA", "(3F3.0)", " 1. 2.\n")), HasSubstr("f:7: too few numbers"));
  EXPECT_THAT(matrixError(boeing("RUA", "(3F3.0)", " 1.NaN 2.\n")), HasSubstr("f:7: "));
  EXPECT_THAT(matrixError(boeing("RUA", "(3F3.0)", "")),
              HasSubstr("ends before all of the values"));
  EXPECT_THAT(matrixError(boeing("RUA", "(3Z3)", "")), HasSubstr("f:4: cannot understand"));
  EXPECT_THAT(matrixError(boeing("RUA", "(999(999(999I1)))", "")), HasSubstr("cannot understand"));
  EXPECT_THAT(matrixError(boeing("RUE", "(3F3.0)", "")), HasSubstr("f:3: elemental"));
  EXPECT_THAT(matrixError(replaced(boeing("PUA", "", ""), "134", "023")),
              HasSubstr("f:5: the first column pointer"));
}

template <class T>
std::string bigEndian(const std::vector<T>& values) {
  std::string bytes;
  for (const T value : values) {
    std::string word(sizeof(T), 0);
    std::memcpy(word.data(), &value, sizeof(T));
    bytes.append(word.rbegin(), word.rend());
  }
  return bytes;
}

TEST(Petsc, MatricesAndVectors) {
  const std::string pattern = bigEndian<int>({1211216, 2, 2, 3, 2, 1, 0, 1, 1});
  const std::string matrix = pattern + bigEndian<double>({1, 2, 3});
  const std::string vector = bigEndian<int>({1211214, 2}) + bigEndian<double>({5, 6});
  EXPECT_EQ(matrixOf(gzipped(matrix)), (Numbers{1, 2, 0, 3}));
  EXPECT_EQ(matrixOf(pattern + bigEndian<float>({1, 2, 3})), (Numbers{1, 2, 0, 3}));
  EXPECT_EQ(matrixOf(pattern + bigEndian<double>({1, 0, 2, 7, 3, 0})), (Numbers{1, 2. + 7i, 0, 3}));
  EXPECT_EQ(matrixOf(bigEndian<std::int64_t>({1211216, 1, 1, 1, 1, 0}) + bigEndian<double>({4})),
            Numbers{4});
  EXPECT_EQ(byColumns(fileOf(matrix + vector + vector).rhs.value()), (Numbers{5, 6}));
  EXPECT_EQ(vectorsOf(vector + vector), (Numbers{5, 6, 5, 6}));
  EXPECT_EQ(vectorsOf(bigEndian<int>({1211216, 2, 2, -1}) + bigEndian<double>({1, 2, 3, 4})),
            (Numbers{1, 3, 2, 4}));
  EXPECT_THAT(matrixError(matrix.substr(0, matrix.size() - 1)), HasSubstr("truncated"));
  EXPECT_THAT(matrixError(pattern + bigEndian<double>({1, NAN, 3})), HasSubstr("NaN"));
  EXPECT_THAT(matrixError(bigEndian<int>({1211216, 2000000000, 2000000000, 2000000000})),
              HasSubstr("promises more"));
}

TEST(Petsc, OneTypeFitsTheWholeFile) {
  // As double, the matrix would end with the file.
  const std::string matrix =
      bigEndian<int>({1211216, 2, 2, 4, 2, 2, 0, 1, 0, 1}) + bigEndian<float>({1, 2, 3, 4});
  const std::string vector = bigEndian<int>({1211214, 2}) + bigEndian<float>({5, 6});
  const io::Content both("f", matrix + vector);
  EXPECT_EQ(byRows(io::readMatrix(both).matrix), (Numbers{1, 2, 3, 4}));
  EXPECT_THAT(both.notes(), testing::Contains(HasSubstr("read as float;")));
  EXPECT_EQ(byColumns(fileOf(matrix + vector + vector).rhs.value()), (Numbers{5, 6}));
  EXPECT_EQ(
      byColumns(io::readVectors({"f", bigEndian<int>({1211214, 1}) + bigEndian<float>({5, 6})}, 1,
                                1, {"complex-float"})),
      Numbers{5. + 6i});
  EXPECT_THAT(errorOf([&] { io::readMatrix(both, {"complex"}); }),
              HasSubstr("complex does not fit"));
}

TEST(Petsc, EveryObjectIsUsedOrNoted) {
  const auto a = [](double x) {
    return bigEndian<int>({1211216, 2, 2, 2, 1, 1, 0, 1}) + bigEndian<double>({x, x});
  };
  const auto b = [](double x) { return bigEndian<int>({1211214, 2}) + bigEndian<double>({x, x}); };
  for (const std::string& bytes :
       {a(1) + b(1) + a(2) + b(2) + a(3) + b(3), b(1) + a(1) + b(2) + a(2) + b(3) + a(3),
        a(1) + a(2) + a(3) + b(1) + b(2) + b(3)}) {
    const auto readers = io::listMatrices({"f", bytes});
    ASSERT_EQ(readers.size(), 3U);
    EXPECT_EQ(byRows(readers[1]().matrix), (Numbers{2, 0, 0, 2}));
    EXPECT_EQ(byColumns(readers[2]().rhs.value()), (Numbers{3, 3}));
  }
  EXPECT_EQ(byRows(fileOf(a(1) + a(2) + b(3)).preconditioning.value()), (Numbers{2, 0, 0, 2}));
  EXPECT_EQ(
      byColumns(fileOf(a(1) + bigEndian<int>({1211216, 2, 2, -1}) + bigEndian<double>({1, 2, 3, 4}))
                    .rhs.value()),
      (Numbers{1, 3, 2, 4}));
  const io::Content more("f", a(1) + bigEndian<int>({1211218, 1, 0}) + b(1) + b(2));
  EXPECT_EQ(io::readMatrix(more).rhs.value().cols, 1);
  EXPECT_THAT(more.notes(),
              testing::IsSupersetOf({HasSubstr("index set"), HasSubstr("only the first")}));
  EXPECT_EQ(io::readMatrix(more, {"", true}).rhs.value().cols, 2);
  EXPECT_THAT(matrixError(a(1) + "junk"), HasSubstr("other objects"));
}

TEST(MatrixMarket, WordsOrTheBannerMayBeMissing) {
  for (const std::string& text :
       {market("coordinate general\n2 2 3\n"), market("coordinate unsigned-integer\n2 2 3\n"),
        std::string("% sizes\n2 2 3\n"), std::string("2 2 0\n"), std::string("zzz = [\n")}) {
    EXPECT_EQ(matrixOf(text + "1 1 5\n2.0e0 1 6\n1 2 7\n"), (Numbers{5, 7, 6, 0})) << text;
  }
  EXPECT_EQ(matrixOf("1,1,5,1\n2,2,6,0\n"), (Numbers{5. + 1i, 0, 0, 6}));
  for (const char* text :
       {"%%MatrixMarket vector array real general\n3\n0\n4\n0\n", "3 1\n0\n4\n0\n",
        "%%MatrixMarket vector coordinate real general\n3 1\n2 4\n", "3 1 1\n2 1 4\n"}) {
    EXPECT_EQ(vectorsOf(text, 3), (Numbers{0, 4, 0})) << text;
  }
  EXPECT_THAT(matrixError("2 2 3\n1 1 5\n2 2 6\n"),
              HasSubstr("f:1: this line of sizes announces 3"));
  EXPECT_THAT(matrixError("0 0 5\n1 1 6\n"), HasSubstr("0-based"));
  const io::Content triangle("f", "1 1 5\n2 1 6\n2 2 7\n");
  io::readMatrix(triangle);
  EXPECT_THAT(triangle.notes(), testing::ElementsAre(HasSubstr("one triangle")));
}

TEST(HarwellBoeing, SignsThatTouchInNarrowFields) {
  EXPECT_EQ(matrixOf(boeing("RUA", "(3E9.2)", "-1.50E+00-2.00E+01 3.00E-01\n")),
            (Numbers{-1.5, 0, -20, 0.3}));
  EXPECT_EQ(matrixOf(boeing("RUA", "(3E10.2)", "-1.50E+00-2.00E+01-3.00E-01\n")),
            (Numbers{-1.5, 0, -20, -0.3}));
}

TEST(Table, LabelsTitlesAndUnits) {
  for (const char* text :
       {",0,1\n0,1.5,2\n1,3,-4\n", "0,1\n1.5,2\n3,-4\n",
        "\"\",\"V1\",\"V2\"\n\"1\",1.5,2\n\"b\",3,-4\n", "\"V1\" \"V2\"\n\"1\" 1.5 2\n\"2\" 3 -4\n",
        "index,a,b\n7,1.5,2\n9,3,-4\n", "2026 load case 3\na,b\n[m],[1/s]\n1.5,2\n3,\u22124\n"}) {
    const io::Content content("f", text);
    EXPECT_EQ(byColumns(io::readVectors(content, 2)), (Numbers{1.5, 3, 2, -4})) << text;
    EXPECT_FALSE(content.notes().empty()) << text;
  }
  EXPECT_THAT(errorOf([] { vectorsOf("1.5\u00b5m\n2\n"); }),
              HasSubstr("f:1: \"1.5\u00b5m\" is not a number"));
  EXPECT_THAT(errorOf([] { vectorsOf("1\n\033[2J\xb5\n"); }), HasSubstr("\"\\x1B[2J\\xB5\""));
}

TEST(Table, ColumnsOfNumbers) {
  const Numbers expected = {1.5, 3, 2, -4};
  for (const char* text : {"1.5 2\n3 -4\n", "# note\n1.5,2\n3, -4,\n",
                           "b1,b2\n\"1.5\",\"2\"\n3,-4\n", "1,5;2\n3;-4\n", "1,5\t2\n3\t-4\n"}) {
    for (const std::string& bytes : asPeopleSaveIt(text))
      EXPECT_EQ(vectorsOf(bytes), expected) << text;
  }
  EXPECT_EQ(vectorsOf("sep=,\n1.5,2\n,\n3,-4\n"), expected);
  EXPECT_THAT(errorOf([] { vectorsOf("1\n#N/A\n2\n"); }), HasSubstr("f:2: \"#N/A\""));
  EXPECT_EQ(vectorsOf("7, 8\n"), (Numbers{7, 8}));
  EXPECT_THAT(errorOf([] { vectorsOf("1 2\n3\n"); }), HasSubstr("f:2: this line has 1"));
  EXPECT_THAT(errorOf([] { vectorsOf("nan\n1\n2\n"); }), HasSubstr("f:1: \"nan\""));
  EXPECT_THAT(errorOf([] { vectorsOf("1\n2\n3\n"); }), HasSubstr("3 rows, but the matrix has 2"));
}

TEST(Table, OneColumnWithDecimalCommas) {
  const std::vector<std::pair<std::string, Numbers>> cases = {
      {"1,5\n2\n", {1.5, 2}},
      {"1,05\n2,5\n", {1.05, 2.5}},
      {"1,5E+01\n-0,5\n", {15, -0.5}},
      {"\"1,5\"\n\"2,5\"\n", {1.5, 2.5}},
      {"2026 loads\nDruck\n1,5\n2,5\n", {1.5, 2.5}},
      {"a,b\n1,5\n2,6\n", {1, 2, 5, 6}},
      {"1,-5\n2,6\n", {1, 2, -5, 6}}};
  for (const auto& [text, numbers] : cases) {
    for (const std::string& bytes : asPeopleSaveIt(text))
      EXPECT_EQ(vectorsOf(bytes), numbers) << text;
  }
  for (const char* text : {"1,5\n2,25\n", "1.234,5\n2,05\n", "\"1,234\"\n56\n"})
    EXPECT_THAT(errorOf([&] { vectorsOf(text); }), testing::ContainsRegex("f:1: .* is ambiguous"));
}

TEST(Table, TheLengthMayComeFirst) {
  EXPECT_EQ(vectorsOf("2\n7.5\n8\n"), (Numbers{7.5, 8}));
  EXPECT_EQ(vectorsOf("2\n7.5\n"), (Numbers{2, 7.5}));
}

TEST(MatrixMarket, AsLisWritesIt) {
  const std::string banner = market("coordinate real general\n");
  EXPECT_EQ(matrixOf(banner + "2 2 2 0 0\n1 1 3\n2 2 4\n"), (Numbers{3, 0, 0, 4}));
  const std::string whole = banner + "2 2 2 1 1\n1 1 3\n2 2 4\n1 5\n2 6\n1 7\n2 8\n";
  EXPECT_EQ(byColumns(fileOf(whole).rhs.value()), (Numbers{5, 6}));
  EXPECT_THAT(matrixError(whole.substr(0, whole.size() - 4)), HasSubstr("too few"));
  EXPECT_EQ(vectorsOf("%%MatrixMarket vector coordinate real general\n2\n1 5\n2 6\n"),
            (Numbers{5, 6}));
}

TEST(MatrixMarket, Utf16NeedsItsMarkAndAllItsBytes) {
  const std::string marked = asPeopleSaveIt(market("array real general\n1 1\n2\n"))[3];
  EXPECT_THAT(matrixError(marked.substr(2)), HasSubstr("UTF-16 without its byte-order mark"));
  EXPECT_THAT(matrixError(marked.substr(0, marked.size() - 1)), HasSubstr("truncated"));
}

TEST(Dumps, OfHyprePetscAndDealII) {
  for (const char* text :
       {"0 1 0 1\n0 0 4.0e+00\n0 1 -1.0e+00\n1 1 3.0e+00\n", "1 2 1 2\n1 1 4\n1 2 -1\n2 2 3\n",
        "Mat Object: 1 MPI process\n  type: seqaij\nrow 0: (0, 4.)  (1, -1.) \nrow 1: (1, 3.) \n",
        "Mat Object: A 1 MPI process\n  type: seqdense\n4.0e+00 -1.0e+00 \n0.0e+00 3.0e+00 \n",
        "(0,0) 4\n(0,1) -1.00000\n(1,1) 3\n"}) {
    EXPECT_EQ(matrixOf(text), (Numbers{4, -1, 0, 3})) << text;
  }
  for (const char* text :
       {"0 0 0 0\n0 0 1.5 , -2\n", "row 0: (0, 1.5 - 2. i)\n", "(0,0) (1.5,-2)\n"})
    EXPECT_EQ(matrixOf(text), Numbers{1.5 - 2i}) << text;
  EXPECT_EQ(matrixOf("Mat Object:\n type: seqsbaij\nrow 0: (0, 4.) (1, 1.)\nrow 1: (1, 3.)\n"),
            (Numbers{4, 1, 1, 3}));
  for (const char* text :
       {"0 1\n0 5.0e+00\n1 7.0e+00\n", "size:2 local_size:2 :\n[0]: 5\n[1]: 7\n",
        "Vec Object: 2 MPI processes\n  type: mpi\nProcess [0]\n5.\nProcess [1]\n7.\n"}) {
    EXPECT_EQ(vectorsOf(text), (Numbers{5, 7})) << text;
  }
  EXPECT_EQ(vectorsOf("0 1\n0 5\n"), (Numbers{0, 0, 1, 5}));
  EXPECT_EQ(byColumns(*fileOf("row 0: (0, 2.)\nVec Object:\n5.\n").rhs), Numbers{5});
  EXPECT_THAT(matrixError("0 0 0 0\n0 0 4\n0 1 -1\n"), HasSubstr("a further rank is missing"));
  EXPECT_THAT(matrixError("row 0: (0, 1.)\nrow 2: (0, 1.)\n"),
              HasSubstr("f:2: row 1 was expected"));
  EXPECT_THAT(matrixError("(0,0) 1\n(1,1)\n"), HasSubstr("f:2: an entry of deal.II's"));
}

TEST(ParameterXml, AsPeopleSaveIt) {
  const std::string text =
      "<?xml version=\"1.0\"?>\n<!-- a -- <b> -->\n<ParameterList name=\"x\">\n"
      "  <Parameter name=\"Tolerance\" type=\"int\" value=\"1\"/>\n"
      "  <parameterlist name='Inner'><PARAMETER NAME=\"Label\" value=\"a &lt; "
      "b\"/></parameterlist>\n"
      "</ParameterList>\n";
  for (const std::string& bytes : asPeopleSaveIt(text)) {
    const io::Assignments found = io::readParameterXml({"f", bytes});
    ASSERT_EQ(found.size(), 2U);
    const Teuchos::ParameterEntry real(0.5);
    Teuchos::ParameterList list;
    io::assign(found[0], &real, list);
    io::assign(found[1], nullptr, list);
    EXPECT_EQ(list.get<double>("Tolerance"), 1);
    EXPECT_EQ(list.sublist("Inner").get<std::string>("Label"), "a < b");
  }
  EXPECT_EQ(io::readParameterXml({"f", text})[1].place.line, 5);
}

TEST(ParameterXml, Errors) {
  const auto error = [](const std::string& text) {
    return errorOf([&] { io::readParameterXml({"f", text}); });
  };
  EXPECT_THAT(error("<ParameterList>\n<Parameter name=\"a\"/>\n</ParameterList>"),
              HasSubstr("f:2: the attribute \"value\""));
  EXPECT_THAT(error("<ParameterList>\n\n<Parameter name=a/>\n</ParameterList>"),
              HasSubstr("f:3: not well-formed"));
  EXPECT_THAT(error("<html/>"), HasSubstr("f:1: expected ParameterList"));
  EXPECT_THAT(error("<ParameterList>"), HasSubstr("f:1: "));
  EXPECT_THAT(error(""), HasSubstr("f:1: "));
}

}  // namespace
}  // namespace bgcrodr::test
