// Every input is read or refused with an InputError. Clang builds this for libFuzzer; without
// BGCRODR_LIBFUZZER it replays the files that it is given, and seeded mutations of them.
#include <cstdint>
#include <fstream>
#include <sstream>

#include "bgcrodr/support/Hash.hpp"
#include "io/ParameterFile.hpp"
#include "io/Read.hpp"

namespace {

template <class Reader>
void readOrRefuse(Reader read) {
  try {
    read();
  } catch (const bgcrodr::io::InputError&) {
    // A clear refusal is a right answer.
  }
}

void readInEveryRole(const std::string& bytes) {
  for (const bool takesAllVectors : {false, true}) {
    readOrRefuse([&] {
      for (const auto& read : bgcrodr::io::listMatrices({"input", bytes}, {"", takesAllVectors}))
        read();
    });
  }
  readOrRefuse([&] { bgcrodr::io::readVectors({"input", bytes}, 2); });
  readOrRefuse([&] { bgcrodr::io::readParameterXml({"input", bytes}); });
}

}  // namespace

#ifdef BGCRODR_LIBFUZZER
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  readInEveryRole({data, data + size});
  return 0;
}
#else
int main(int argc, char** argv) {
  for (int file = 1; file < argc; ++file) {
    std::ostringstream text;
    text << std::ifstream(argv[file], std::ios::binary).rdbuf();
    const std::string original = text.str();
    readInEveryRole(original);
    for (std::uint64_t seed = 0; seed < 400 && !original.empty(); ++seed) {
      const auto pick = [&](int draw) {
        return bgcrodr::detail::hash(seed, draw) % original.size();
      };
      std::string bytes = original;
      bytes[pick(0)] = original[pick(1)];
      readInEveryRole(bytes);
      readInEveryRole(bytes.erase(pick(2), seed % 8));
    }
  }
  return argc > 1 ? 0 : 1;
}
#endif
