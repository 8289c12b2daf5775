#ifndef softiga_fe_direct_solver_h
#define softiga_fe_direct_solver_h

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>

#include <vector>

namespace SoftIGA::internal
{
  /** Solves the small systems of a line or a boundary, on one rank. */
  class DirectSolver
  {
  public:
    struct Entry
    {
      unsigned int row;
      unsigned int column;
      double       value;
    };

    /** Factorises the sum of the @p entries. */
    DirectSolver(const unsigned int size, const std::vector<Entry> &entries)
      : size(size)
    {
      if (size == 0)
        return;
      dealii::DynamicSparsityPattern dynamic_pattern(size);
      for (const Entry &entry : entries)
        dynamic_pattern.add(entry.row, entry.column);
      dealii::SparsityPattern pattern;
      pattern.copy_from(dynamic_pattern);
      dealii::SparseMatrix<double> matrix(pattern);
      for (const Entry &entry : entries)
        matrix.add(entry.row, entry.column, entry.value);
      factors.initialize(matrix);
    }

    /**
     * Solves in place along one direction of a tensor of @p n_values, in which
     * a step in that direction skips @p stride values.
     */
    void
    solve(double           *values,
          const std::size_t n_values,
          const std::size_t stride) const
    {
      dealii::Vector<double> line(size);
      for (std::size_t block = 0; block < n_values; block += size * stride)
        for (std::size_t first = block; first < block + stride; ++first)
          {
            for (unsigned int i = 0; i < size; ++i)
              line[i] = values[first + i * stride];
            factors.solve(line);
            for (unsigned int i = 0; i < size; ++i)
              values[first + i * stride] = line[i];
          }
    }

    const unsigned int size;

  private:
    dealii::SparseDirectUMFPACK factors;
  };
} // namespace SoftIGA::internal

#endif
