// Tar and zip archives, and compression other than gzip, through libarchive. All throw InputError.
#pragma once

#include <map>
#include <optional>

#include "io/Content.hpp"

namespace bgcrodr::io {

/// By bzip2, xz or Zstandard.
bool isCompressed(std::string_view bytes);
std::string decompress(const std::string& path, std::string_view bytes);

struct Archived {
  Content matrix;
  std::optional<Content> rhs;
};

using Members = std::map<std::string, Content>;

bool isArchive(const Content& content);
/// All members by their names if all are .npy files, and otherwise none.
Members unpackArrays(const Content& content);
/// As SuiteSparse packs a problem: NAME.mtx or NAME.rb, and NAME_b.mtx. Or one file of any name.
/// Notes the other members.
Archived unpackProblem(const Content& content);

}  // namespace bgcrodr::io
