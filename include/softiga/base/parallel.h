#ifndef softiga_base_parallel_h
#define softiga_base_parallel_h

#include <mpi.h>

#include <cstddef>
#include <functional>
#include <memory>

/** Ranks and threads. */
namespace SoftIGA::Parallel
{
  /**
   * Starts MPI and shares this machine's cores among its ranks. Programs that
   * have a dealii::Utilities::MPI::MPI_InitFinalize do not need one.
   */
  class Session
  {
  public:
    Session(int &argc, char **&argv);
    ~Session();

  private:
    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };

  unsigned int
  rank(MPI_Comm communicator);

  unsigned int
  n_ranks(MPI_Comm communicator);

  /** The sum over all ranks. */
  double
  sum(double value, MPI_Comm communicator);

  /** Replaces @p n values by their sums over all ranks. */
  void
  sum(double *values, std::size_t n, MPI_Comm communicator);

  /** The maximum over all ranks. */
  double
  max(double value, MPI_Comm communicator);

  /**
   * Runs @p local_work, which must not communicate. If it throws on any rank,
   * all ranks throw the error of the lowest such rank.
   */
  void
  collectively(MPI_Comm communicator, const std::function<void()> &local_work);

  /** The threads of this rank. */
  unsigned int
  n_threads();

  /** Limits the threads of this rank, and those of deal.II. */
  void
  set_n_threads(unsigned int n);

  /**
   * Calls work(begin, end) on at most n_threads() equal parts of [0, n), each
   * of at least @p grain items, and rethrows the error of the first that fails.
   */
  void
  for_ranges(std::size_t                                          n,
             std::size_t                                          grain,
             const std::function<void(std::size_t, std::size_t)> &work);
} // namespace SoftIGA::Parallel

#endif
