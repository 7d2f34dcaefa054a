// Stands in for MPI in a build without it. MPI is then never initialized, so every communicator is
// one process, on which the core makes none of the other calls.
#pragma once

#include <cstdlib>

using MPI_Comm = int;
using MPI_Datatype = int;
using MPI_Group = int;
using MPI_Request = int;

inline constexpr int MPI_COMM_NULL = 0, MPI_COMM_WORLD = 1, MPI_GROUP_NULL = 0,
                     MPI_DATATYPE_NULL = 0, MPI_INFO_NULL = 0, MPI_COMM_TYPE_SHARED = 0,
                     MPI_IN_PLACE = 0, MPI_STATUSES_IGNORE = 0, MPI_SUM = 0, MPI_MAX = 0,
                     MPI_BYTE = 0, MPI_INT = 0, MPI_UINT64_T = 0, MPI_FLOAT = 0, MPI_DOUBLE = 0,
                     MPI_SUCCESS = 0, MPI_COMM_NULL_COPY_FN = 0;

inline int MPI_Initialized(int* isRunning) { return *isRunning = 0; }

inline constexpr auto kNeedsRanks = [](const auto&... /*arguments*/) { std::abort(); };
inline constexpr auto &MPI_Allgather = kNeedsRanks, &MPI_Allgatherv = kNeedsRanks,
                      &MPI_Allreduce = kNeedsRanks, &MPI_Alltoall = kNeedsRanks,
                      &MPI_Alltoallv = kNeedsRanks, &MPI_Barrier = kNeedsRanks,
                      &MPI_Bcast = kNeedsRanks, &MPI_Comm_create_group = kNeedsRanks,
                      &MPI_Comm_create_keyval = kNeedsRanks, &MPI_Comm_free = kNeedsRanks,
                      &MPI_Comm_get_attr = kNeedsRanks, &MPI_Comm_group = kNeedsRanks,
                      &MPI_Comm_rank = kNeedsRanks, &MPI_Comm_set_attr = kNeedsRanks,
                      &MPI_Comm_size = kNeedsRanks, &MPI_Comm_split_type = kNeedsRanks,
                      &MPI_Finalized = kNeedsRanks, &MPI_Gatherv = kNeedsRanks,
                      &MPI_Group_free = kNeedsRanks, &MPI_Group_incl = kNeedsRanks,
                      &MPI_Irecv = kNeedsRanks, &MPI_Isend = kNeedsRanks,
                      &MPI_Scatterv = kNeedsRanks, &MPI_Type_commit = kNeedsRanks,
                      &MPI_Type_contiguous = kNeedsRanks, &MPI_Type_free = kNeedsRanks,
                      &MPI_Waitall = kNeedsRanks;
