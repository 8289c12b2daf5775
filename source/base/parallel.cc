#include <softiga/base/exceptions.h>
#include <softiga/base/parallel.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/multithread_info.h>
#include <deal.II/base/parallel.h>

#include <sched.h>

#include <algorithm>
#include <cstdlib>
#include <exception>
#include <vector>

// Null unless the BLAS is OpenBLAS.
extern "C" __attribute__((weak)) void
openblas_set_num_threads(int);

namespace SoftIGA::Parallel
{
  namespace
  {
    void
    broadcast(std::string &text, const int root, const MPI_Comm communicator)
    {
      int length = static_cast<int>(text.size());
      MPI_Bcast(&length, 1, MPI_INT, root, communicator);
      text.resize(length);
      MPI_Bcast(text.data(), length, MPI_CHAR, root, communicator);
    }

    /** The cores that we may run on, within OMP_NUM_THREADS if that is set. */
    unsigned int
    usable_cores()
    {
      unsigned int cores = dealii::MultithreadInfo::n_cores();
      cpu_set_t    allowed;
      if (sched_getaffinity(0, sizeof(allowed), &allowed) == 0)
        cores = CPU_COUNT(&allowed);
      if (const char *text = std::getenv("OMP_NUM_THREADS"))
        if (const int limit = std::atoi(text); limit > 0)
          cores = std::min<unsigned int>(cores, limit);
      return cores;
    }
  } // namespace

  struct Session::Implementation
  {
    Implementation(int &argc, char **&argv)
      : mpi(argc, argv, dealii::numbers::invalid_unsigned_int)
    {
    }

    dealii::Utilities::MPI::MPI_InitFinalize mpi;
  };

  Session::Session(int &argc, char **&argv)
  {
    // Without mpirun, Open MPI would start a daemon, probe for networks, and
    // race other runs for its session folder.
    const std::pair<const char *, const char *> alone[] = {
      {"OMPI_MCA_ess_singleton_isolated", "1"},
      {"OMPI_MCA_orte_create_session_dirs", "0"},
      {"OMPI_MCA_pml", "ob1"},
      {"OMPI_MCA_btl", "self"}};
    std::vector<const char *> added;
    if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr &&
        std::getenv("PMIX_RANK") == nullptr &&
        std::getenv("PMI_RANK") == nullptr)
      for (const auto &[name, value] : alone)
        if (std::getenv(name) == nullptr)
          {
            setenv(name, value, 0);
            added.push_back(name);
          }
    // PETSc, which deal.II starts too, must not read our command line.
    int program_name_only = std::min(argc, 1);
    implementation = std::make_unique<Implementation>(program_name_only, argv);
    // A child process, which may be mpirun, must not inherit these.
    for (const char *name : added)
      unsetenv(name);
    set_n_threads(std::min(n_threads(), usable_cores()));
    // We call the BLAS from our own threads, with which its pool would compete.
    if (openblas_set_num_threads != nullptr)
      openblas_set_num_threads(1);
  }

  Session::~Session() = default;

  unsigned int
  rank(const MPI_Comm communicator)
  {
    return dealii::Utilities::MPI::this_mpi_process(communicator);
  }

  unsigned int
  n_ranks(const MPI_Comm communicator)
  {
    return dealii::Utilities::MPI::n_mpi_processes(communicator);
  }

  double
  sum(const double value, const MPI_Comm communicator)
  {
    return dealii::Utilities::MPI::sum(value, communicator);
  }

  void
  sum(double *values, const std::size_t n, const MPI_Comm communicator)
  {
    if (n_ranks(communicator) > 1)
      MPI_Allreduce(MPI_IN_PLACE,
                    values,
                    static_cast<int>(n),
                    MPI_DOUBLE,
                    MPI_SUM,
                    communicator);
  }

  double
  max(const double value, const MPI_Comm communicator)
  {
    return dealii::Utilities::MPI::max(value, communicator);
  }

  void
  collectively(const MPI_Comm               communicator,
               const std::function<void()> &local_work)
  {
    const unsigned int size = n_ranks(communicator);
    if (size == 1)
      return local_work();

    unsigned int culprit      = rank(communicator);
    int          is_bad_input = 0;
    std::string  entry, message;
    try
      {
        local_work();
        culprit = size;
      }
    catch (const InputError &error)
      {
        is_bad_input = 1;
        entry        = error.entry();
        message      = error.what();
      }
    catch (const std::bad_alloc &)
      {
        message =
          "A rank ran out of memory. Use fewer elements or more machines.";
      }
    catch (const std::exception &error)
      {
        message = error.what();
      }

    culprit = dealii::Utilities::MPI::min(culprit, communicator);
    if (culprit == size)
      return;
    const int root = static_cast<int>(culprit);
    MPI_Bcast(&is_bad_input, 1, MPI_INT, root, communicator);
    broadcast(entry, root, communicator);
    broadcast(message, root, communicator);
    if (is_bad_input != 0)
      throw InputError(entry, message);
    throw RunError(message);
  }

  unsigned int
  n_threads()
  {
    return dealii::MultithreadInfo::n_threads();
  }

  void
  set_n_threads(const unsigned int n)
  {
    dealii::MultithreadInfo::set_thread_limit(n);
  }

  void
  for_ranges(const std::size_t                                    n,
             const std::size_t                                    grain,
             const std::function<void(std::size_t, std::size_t)> &work)
  {
    const std::size_t n_parts =
      std::min<std::size_t>(n_threads(), n / std::max<std::size_t>(grain, 1));
    if (n_parts <= 1)
      {
        if (n > 0)
          work(0, n);
        return;
      }

    std::vector<std::exception_ptr> errors(n_parts);
    dealii::parallel::apply_to_subranges(
      std::size_t(0),
      n_parts,
      [&](const std::size_t first, const std::size_t last) {
        for (std::size_t part = first; part < last; ++part)
          try
            {
              work(n * part / n_parts, n * (part + 1) / n_parts);
            }
          catch (...)
            {
              errors[part] = std::current_exception();
            }
      },
      1);
    for (const std::exception_ptr &error : errors)
      if (error)
        std::rethrow_exception(error);
  }
} // namespace SoftIGA::Parallel
