#include "base/trilinos.h"

#include <softiga/base/exceptions.h>
#include <softiga/base/parallel.h>

#include <Epetra_CrsGraph.h>
#include <Epetra_FECrsMatrix.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <ml_MultiLevelPreconditioner.h>

#include <algorithm>
#include <limits>
#include <numeric>

#include "base/aligned_array.h"
#include "base/format.h"

namespace SoftIGA::internal
{
  namespace
  {
    constexpr std::size_t max_index = std::numeric_limits<int>::max();

    void
    check(const int status, const char *task)
    {
      if (status < 0)
        throw RunError(
          join("Trilinos failed to ", task, " (status ", status, ")."));
    }

    /** A Layout keeps its unknowns within the range of int. */
    int *
    as_int(const std::vector<unsigned int> &indices)
    {
      return reinterpret_cast<int *>(
        const_cast<unsigned int *>(indices.data()));
    }

    Epetra_Map
    make_map(const std::vector<unsigned int> &indices,
             const MPI_Comm                   communicator)
    {
      return {-1,
              static_cast<int>(indices.size()),
              as_int(indices),
              0,
              Epetra_MpiComm(communicator)};
    }

    void
    check_entries(const double n_local, const MPI_Comm communicator)
    {
      if (const double n = Parallel::max(n_local, communicator); n > max_index)
        throw InputError(
          "Solver/Assembly",
          join(
            "One rank would hold ",
            n,
            " matrix entries, which is more than Trilinos can index. Use more "
            "ranks, fewer elements or another assembly."));
    }

    /**
     * Calls apply(dst, src) on views of the columns, so few at a time that
     * Epetra can index its own copies of them.
     */
    template <typename Apply>
    void
    for_views(const Epetra_Map  &map,
              MultiVector       &dst,
              const MultiVector &src,
              const Apply       &apply)
    {
      const std::size_t group =
        max_index / std::max<std::size_t>(src.layout().size(), 1);
      for (std::size_t first = 0; first < src.n_columns(); first += group)
        {
          std::vector<double *> from, to;
          for (std::size_t j = first; j < src.n_columns() && j < first + group;
               ++j)
            {
              from.push_back(src.column(j));
              to.push_back(dst.column(j));
            }
          Epetra_MultiVector result(View, map, to.data(), to.size());
          apply(result,
                Epetra_MultiVector(View, map, from.data(), from.size()));
        }
    }
  } // namespace

  /**
   * Epetra finds the owners. Its own transfers wait at a barrier and copy
   * byte by byte, which a cheap product would notice.
   */
  struct Exchange::Implementation
  {
    /** The places of some values, and where each rank's start among them. */
    struct Side
    {
      std::vector<int> places, starts = {0};
    };

    /** Calls use(value's place, value) on what arrives from the other sides. */
    template <typename Use>
    void
    transfer(const Side   &from,
             const double *values,
             const Side   &to,
             const Use    &use) const
    {
      constexpr int             tag = 7301;
      std::vector<MPI_Request>  requests;
      thread_local AlignedArray memory;
      double *const sent = memory.reuse(from.places.size() + to.places.size()),
                    *const received = sent + from.places.size();
      const auto           post =
        [&](const auto start, const Side &side, double *buffer) {
          for (int r = 0; r + 1 < static_cast<int>(side.starts.size()); ++r)
            if (const int n = side.starts[r + 1] - side.starts[r]; n > 0)
              start(buffer + side.starts[r],
                    n,
                    MPI_DOUBLE,
                    r,
                    tag,
                    communicator,
                    &requests.emplace_back());
        };
      post(MPI_Irecv, to, received);
      for (std::size_t i = 0; i < from.places.size(); ++i)
        sent[i] = values[from.places[i]];
      post(MPI_Isend, from, sent);
      MPI_Waitall(static_cast<int>(requests.size()),
                  requests.data(),
                  MPI_STATUSES_IGNORE);
      for (std::size_t i = 0; i < to.places.size(); ++i)
        use(to.places[i], received[i]);
    }

    MPI_Comm communicator;
    Side     owned, ghosts;
  };

  Exchange::Exchange(const Layout                    &layout,
                     const std::vector<unsigned int> &ghosts)
  {
    const MPI_Comm communicator = layout.communicator();
    const int      n_ranks = Parallel::n_ranks(communicator), n = ghosts.size();
    if (n_ranks == 1)
      return;
    // Epetra sizes its messages by which pointers are null, so none may be.
    std::vector<int> owners(n + 1), places(n + 1), wanted, asked(n_ranks),
      given(n_ranks);
    check(make_map(layout.owned(), communicator)
            .RemoteIDList(n, as_int(ghosts), owners.data(), places.data()),
          "find the owners of values");

    Implementation    plan{communicator, {}, {std::vector<int>(n)}};
    std::vector<int> &order = plan.ghosts.places;
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](const int a, const int b) {
      return owners[a] < owners[b];
    });
    for (const int i : order)
      {
        wanted.push_back(places[i]);
        ++asked[owners[i]];
      }
    MPI_Alltoall(
      asked.data(), 1, MPI_INT, given.data(), 1, MPI_INT, communicator);
    std::partial_sum(asked.begin(),
                     asked.end(),
                     std::back_inserter(plan.ghosts.starts));
    std::partial_sum(given.begin(),
                     given.end(),
                     std::back_inserter(plan.owned.starts));
    plan.owned.places.resize(plan.owned.starts.back());
    MPI_Alltoallv(wanted.data(),
                  asked.data(),
                  plan.ghosts.starts.data(),
                  MPI_INT,
                  plan.owned.places.data(),
                  given.data(),
                  plan.owned.starts.data(),
                  MPI_INT,
                  communicator);
    implementation = std::make_shared<Implementation>(std::move(plan));
  }

  void
  Exchange::import(double *ghost_values, const double *owned) const
  {
    if (implementation)
      implementation->transfer(implementation->owned,
                               owned,
                               implementation->ghosts,
                               [=](const int place, const double value) {
                                 ghost_values[place] = value;
                               });
  }

  void
  Exchange::export_add(double *owned, const double *ghost_values) const
  {
    if (implementation)
      implementation->transfer(implementation->ghosts,
                               ghost_values,
                               implementation->owned,
                               [=](const int place, const double value) {
                                 owned[place] += value;
                               });
  }

  struct SparseMatrix::Implementation : Epetra_FECrsMatrix
  {
    using Epetra_FECrsMatrix::Epetra_FECrsMatrix;
  };

  SparseMatrix::SparseMatrix(const Layout &layout, const Pattern &pattern)
    : rows(layout)
  {
    std::vector<unsigned int> columns;
    std::vector<int>          lengths;
    for (const unsigned int row : rows.owned())
      {
        pattern(row, columns);
        lengths.push_back(columns.size());
      }
    check_entries(std::accumulate(lengths.begin(), lengths.end(), 0.),
                  rows.communicator());

    // The spare length keeps the array valid on a rank without rows.
    lengths.push_back(0);
    Epetra_CrsGraph graph(Copy,
                          make_map(rows.owned(), rows.communicator()),
                          lengths.data(),
                          true);
    for (const unsigned int row : rows.owned())
      {
        pattern(row, columns);
        check(graph.InsertGlobalIndices(static_cast<int>(row),
                                        columns.size(),
                                        as_int(columns)),
              "build a sparsity pattern");
      }
    check(graph.FillComplete(), "build a sparsity pattern");
    check(graph.OptimizeStorage(), "build a sparsity pattern");
    matrix = std::make_unique<Implementation>(Copy, graph);
  }

  SparseMatrix::SparseMatrix(
    const std::vector<std::pair<double, const Matrix *>> &terms)
    : rows(terms.at(0).second->layout())
    , matrix(std::make_unique<Implementation>(Copy,
                                              make_map(rows.owned(),
                                                       rows.communicator()),
                                              0))
  {
    // Epetra sums repeated entries, but copies a row each time that it grows.
    struct Row
    {
      std::vector<int>    columns;
      std::vector<double> values;
    };
    std::vector<Row> owned(rows.local_size());
    double           n_entries = 0.;
    for (const auto &term : terms)
      if (term.first != 0.)
        term.second->for_each_entry(
          [&](const int row, const int column, double value) {
            value *= term.first;
            ++n_entries;
            if (const auto i = rows.local_index(row))
              {
                owned[*i].columns.push_back(column);
                owned[*i].values.push_back(value);
              }
            else
              check(matrix->InsertGlobalValues(row, 1, &value, &column),
                    "add to a matrix");
          });
    check_entries(n_entries, rows.communicator());
    for (std::size_t i = 0; i < owned.size(); ++i)
      if (const Row row = std::move(owned[i]); !row.columns.empty())
        check(matrix->InsertGlobalValues(static_cast<int>(rows.owned()[i]),
                                         row.columns.size(),
                                         row.values.data(),
                                         row.columns.data()),
              "add to a matrix");
    compress();
  }

  SparseMatrix::SparseMatrix(SparseMatrix &&) noexcept = default;

  SparseMatrix::~SparseMatrix() = default;

  void
  SparseMatrix::add(const std::vector<unsigned int> &indices,
                    const double                    *values)
  {
    // A positive status stands for an entry outside the pattern.
    if (!indices.empty())
      check(-std::abs(
              matrix->SumIntoGlobalValues(static_cast<int>(indices.size()),
                                          as_int(indices),
                                          values,
                                          Epetra_FECrsMatrix::ROW_MAJOR)),
            "add to a matrix");
  }

  void
  SparseMatrix::compress()
  {
    check(matrix->GlobalAssemble(), "exchange matrix entries");
  }

  void
  SparseMatrix::subtract_from(const SparseMatrix &k, const double eta)
  {
    check(matrix->Scale(-eta), "scale a matrix");
    std::vector<double> values(k.matrix->MaxNumEntries());
    std::vector<int>    columns(values.size());
    for (const int row : rows.owned())
      {
        int length = 0;
        check(k.matrix->ExtractGlobalRowCopy(
                row, values.size(), length, values.data(), columns.data()),
              "read a matrix");
        check(-std::abs(matrix->Epetra_CrsMatrix::SumIntoGlobalValues(
                row, length, values.data(), columns.data())),
              "add to a matrix");
      }
  }

  const Layout &
  SparseMatrix::layout() const
  {
    return rows;
  }

  void
  SparseMatrix::vmult(MultiVector &dst, const MultiVector &src) const
  {
    for_views(matrix->RowMap(), dst, src, [&](auto &to, const auto &from) {
      check(matrix->Multiply(false, from, to), "multiply by a matrix");
    });
  }

  void
  SparseMatrix::for_each_entry(const EntryVisitor &visit) const
  {
    for (int row = 0; row < matrix->NumMyRows(); ++row)
      {
        int     length  = 0;
        int    *columns = nullptr;
        double *values  = nullptr;
        check(matrix->ExtractMyRowView(row, length, values, columns),
              "read a matrix");
        for (int k = 0; k < length; ++k)
          if (values[k] != 0.)
            visit(matrix->GRID(row), matrix->GCID(columns[k]), values[k]);
      }
  }

  DistributedVector
  SparseMatrix::diagonal() const
  {
    DistributedVector result(rows);
    Epetra_Vector     view(View, matrix->RowMap(), result.data());
    check(matrix->ExtractDiagonalCopy(view), "read a diagonal");
    return result;
  }

  class Multigrid : public Operator
  {
  public:
    explicit Multigrid(SparseMatrix given)
      : sparse(std::move(given))
    {
      Teuchos::ParameterList parameters;
      ML_Epetra::SetDefaults("SA", parameters);
      parameters.set("ML output", 0);
      parameters.set("aggregation: type", "Uncoupled");
      parameters.set("smoother: type", "symmetric Gauss-Seidel");
      parameters.set("smoother: Gauss-Seidel efficient symmetric", false);
      // This keeps the smoother convergent across the ranks' borders.
      parameters.set("smoother: use l1 Gauss-Seidel", true);
      parameters.set("coarse: max size", 500);
      cycle =
        std::make_unique<ML_Epetra::MultiLevelPreconditioner>(*sparse.matrix,
                                                              parameters);
      if (cycle->IsPreconditionerComputed() == 0)
        throw RunError("Algebraic multigrid could not be set up. Use the "
                       "preconditioner \"fast diagonalization\".");
    }

    const Layout &
    layout() const override
    {
      return sparse.layout();
    }

    void
    vmult(MultiVector &dst, const MultiVector &src) const override
    {
      for_views(
        sparse.matrix->RowMap(), dst, src, [&](auto &to, const auto &from) {
          if (cycle->ApplyInverse(from, to) != 0)
            throw RunError("Algebraic multigrid failed. Use the preconditioner "
                           "\"fast diagonalization\".");
        });
    }

  private:
    SparseMatrix                                         sparse;
    std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> cycle;
  };

  std::unique_ptr<Operator>
  make_multigrid(SparseMatrix matrix)
  {
    return std::make_unique<Multigrid>(std::move(matrix));
  }
} // namespace SoftIGA::internal
