#include <kickbeam/analysis/messages.h>
#include <kickbeam/general/errors.h>

#include <mpi.h>

#include <chrono>
#include <thread>

namespace kickbeam::analysis {
namespace {

void start(int &rank, int &count) {
  int support = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &support);
  if (support < MPI_THREAD_SERIALIZED)
    throw ComputationError("this MPI library does not support threads");
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &count);
}

void finish() {
  MPI_Finalize();
}

void broadcast(std::string &bytes, int source) {
  int size = static_cast<int>(bytes.size());
  MPI_Bcast(&size, 1, MPI_INT, source, MPI_COMM_WORLD);
  bytes.resize(static_cast<std::size_t>(size));
  MPI_Bcast(bytes.data(), size, MPI_BYTE, source, MPI_COMM_WORLD);
}

int least(int value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
  return value;
}

void send(const Message &message) {
  MPI_Send(message.bytes.data(), static_cast<int>(message.bytes.size()), MPI_BYTE, message.rank,
           message.tag, MPI_COMM_WORLD);
}

/// MPI's own waits spin, which would take a core from the threads that compute.
MPI_Status await_message(int source) {
  // Far shorter than a batch of cells takes.
  constexpr std::chrono::microseconds between_probes(250);
  MPI_Status status{};
  for (int has_come = 0;; std::this_thread::sleep_for(between_probes)) {
    // A first probe may only move the message into the queue.
    for (int probe = 0; probe < 2 && has_come == 0; ++probe)
      MPI_Iprobe(source, MPI_ANY_TAG, MPI_COMM_WORLD, &has_come, &status);
    if (has_come != 0)
      return status;
  }
}

Message receive(std::optional<int> source) {
  const MPI_Status status = await_message(source.value_or(MPI_ANY_SOURCE));
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  Message message{status.MPI_SOURCE, status.MPI_TAG, std::string(size, '\0')};
  MPI_Recv(message.bytes.data(), size, MPI_BYTE, message.rank, message.tag, MPI_COMM_WORLD,
           MPI_STATUS_IGNORE);
  return message;
}

} // namespace

KICKBEAM_PLUGIN_TABLE Messages kickbeam_mpi{start, finish, broadcast, least, send, receive};

} // namespace kickbeam::analysis
