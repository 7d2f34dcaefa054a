#pragma once

namespace bgcrodr::detail {

/// Holds OpenBLAS to one thread while it lives. The matrices here are too small to gain from more,
/// every rank does the same work at the same time, and all ranks must get the same bits.
/// Other BLAS libraries are left to their environment variables.
class SerialBlas {
 public:
  SerialBlas();
  SerialBlas(const SerialBlas&) = delete;
  SerialBlas& operator=(const SerialBlas&) = delete;
  ~SerialBlas();

 private:
  int previous_;  ///< OpenMP's count if OpenBLAS uses that, and else OpenBLAS's own.
};

/// 1 unless the BLAS is OpenBLAS.
int blasThreads();

/// The name of OpenBLAS's kernel, or "unknown".
const char* blasKernel();

/// OpenBLAS's release and build options; empty if another library does any of the work.
const char* blasBuild();

}  // namespace bgcrodr::detail
