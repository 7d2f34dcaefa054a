// Reaches a member that a class of Trilinos has no getter for. A version of Trilinos that has
// renamed the member, or changed its type, still compiles, and the member is then out of reach.
#pragma once

#include <type_traits>

namespace bgcrodr::detail {

/// Makes looking up a name ambiguous if both classes have it, whether or not it is private.
template <class Class, class Decoy, bool = std::is_final_v<Class>>
struct WithDecoy : Class, Decoy {};
template <class Class, class Decoy>
struct WithDecoy<Class, Decoy, true> : Decoy {};

template <class Type, class Class, class Member>
const Type* memberIfItFits([[maybe_unused]] const Class& object, [[maybe_unused]] Member member) {
  if constexpr (std::is_convertible_v<Member, Type Class::*>) return &(object.*member);
  return nullptr;
}

}  // namespace bgcrodr::detail

// NOLINTBEGIN(bugprone-macro-parentheses,misc-redundant-expression): the arguments are names.

/// Defines `const Type* getter(const Class&)`, which gives null if the member is out of reach. An
/// explicit instantiation may name a private member, and its friend function hands that out. Use it
/// in an unnamed namespace of a source file.
#define BGCRODR_PRIVATE_MEMBER(getter, Class, Type, member)           \
  struct getter##Decoy {                                              \
    struct Unlike {                                                   \
    } member;                                                         \
  };                                                                  \
  template <class Both, class = void>                                 \
  struct getter##Owner {                                              \
    using Is = Class;                                                 \
  };                                                                  \
  template <class Both>                                               \
  struct getter##Owner<Both, std::void_t<decltype(&Both::member)>> {  \
    using Is = getter##Decoy;                                         \
  };                                                                  \
  const Type* getter(const Class& object);                            \
  template <auto Member>                                              \
  struct getter##Access {                                             \
    friend const Type* getter(const Class& object) {                  \
      return ::bgcrodr::detail::memberIfItFits<Type>(object, Member); \
    }                                                                 \
  };                                                                  \
  template struct getter##Access<                                     \
      &getter##Owner<::bgcrodr::detail::WithDecoy<Class, getter##Decoy>>::Is::member>

// NOLINTEND(bugprone-macro-parentheses,misc-redundant-expression)
