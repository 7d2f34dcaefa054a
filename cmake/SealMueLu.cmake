# Makes the object that was compiled against MueLu's headers safe in any program:
#   cmake -DNM= -DOBJCOPY= -DOBJECT= -DSEALED= -DTABLE= -P SealMueLu.cmake
#
# The object holds copies of MueLu's inline functions and classes. They become local, so that no call
# of the program's ends up in them. Its references to MueLu become weak, so that a program need not
# link MueLu. TABLE gets a function that tells whether all of those references have been resolved.
execute_process(COMMAND ${NM} --portability --extern-only ${OBJECT} OUTPUT_VARIABLE listing COMMAND_ERROR_IS_FATAL ANY)
string(REPLACE "\n" ";" lines "${listing}")
set(options "")
set(declarations "")
set(addresses "")
set(count 0)
foreach(line IN LISTS lines)
  if(NOT line MATCHES "^([^ ]+) ([A-Za-z])")
    continue()
  endif()
  set(name ${CMAKE_MATCH_1})
  set(kind ${CMAKE_MATCH_2})
  if(name MATCHES "5MueLu|Xpetra" AND kind STREQUAL U)
    string(APPEND options "--weaken-symbol=${name}\n")
    string(APPEND declarations "extern const char symbol${count}[] __asm__(\"${name}\") __attribute__((weak));\n")
    string(APPEND addresses "symbol${count}, ")
    math(EXPR count "${count} + 1")
  elseif(kind STREQUAL W OR (kind STREQUAL V AND name MATCHES "^_ZT.*(5MueLu|Xpetra)"))
    string(APPEND options "--localize-symbol=${name}\n")
  endif()
endforeach()

# A linker keeps one of each group of sections, which might be ours. So the groups are dissolved.
file(WRITE ${SEALED}.options "${options}")
execute_process(COMMAND ${OBJCOPY} --remove-section=.group @${SEALED}.options ${OBJECT} ${SEALED}
                COMMAND_ERROR_IS_FATAL ANY)
file(WRITE ${TABLE} "${declarations}
namespace bgcrodr::detail {
bool canReachMueLu() {
  static const void* const volatile kAddresses[] = {${addresses}\"\"};
  for (const void* const volatile& address : kAddresses) {
    if (address == nullptr) return false;
  }
  return true;
}
}  // namespace bgcrodr::detail
")
