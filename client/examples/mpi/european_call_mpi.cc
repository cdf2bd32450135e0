// The price of european_call.cc from any number of ranks:  mpirun -n 4 european_call_mpi
#include <mpi.h>

#include "../call_pricing.h"

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);

  const headwater::Client client = Must(headwater::Client::Connect());
  const headwater::Stream stream = Must(client.Checkout(call_pricing::kStream));
  std::vector<call_pricing::Sums> mine(call_pricing::kBlocks);
  for (size_t block = rank; block < mine.size(); block += ranks) {
    mine[block] = call_pricing::SumBlock(stream, block);
  }

  // A block is zero on all ranks but one, so this sum is exact in whatever order MPI takes it.
  std::vector<call_pricing::Sums> all(mine.size());
  MPI_Reduce(mine.data(), all.data(), 2 * call_pricing::kBlocks, MPI_DOUBLE, MPI_SUM, 0,
             MPI_COMM_WORLD);
  if (rank == 0) call_pricing::Report(ranks, all);
  MPI_Finalize();
}
