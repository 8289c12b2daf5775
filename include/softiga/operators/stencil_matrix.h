#ifndef softiga_operators_stencil_matrix_h
#define softiga_operators_stencil_matrix_h

#include <softiga/base/aligned_array.h>
#include <softiga/operators/model.h>
#include <softiga/operators/partition.h>

#include <Epetra_Import.h>

#include <array>
#include <memory>

namespace SoftIGA::internal
{
  /** The offsets, by axis, at which every row of a form has an entry. */
  class Stencil
  {
  public:
    using Offset = std::array<int, 3>;

    static constexpr unsigned int full_tile = 8;

    Stencil(const Model &model, Form form);

    /** The unknowns along each axis. */
    std::array<int, 3>  sizes    = {{1, 1, 1}};
    std::array<bool, 3> periodic = {};
    Offset              reach    = {};
    std::vector<Offset> offsets;

    /** The place of an offset among the offsets. */
    unsigned int
    index(const Offset &offset) const;

    /** The unknown at @p position on an axis, wrapped, or -1 past an end. */
    int
    unknown_at(unsigned int axis, int position) const;

    /** The offset from unknown i to j, the short way round if periodic. */
    int
    offset_between(unsigned int axis, int i, int j) const;

    /** How many rows are interleaved in memory. */
    unsigned int
    tile_size() const;

    /** The values that one plane of rows stores. */
    std::size_t
    values_per_plane() const;

  private:
    std::vector<unsigned int> indices;
  };

  /**
   * A distributed matrix that stores no indices, since all rows have one
   * stencil. A product reads the values once, in order, for up to 16 vectors.
   */
  class StencilMatrix : public Matrix
  {
  public:
    StencilMatrix(const Stencil &stencil, const Partition &partition);

    const Epetra_Map &
    map() const override;

    void
    vmult(Epetra_MultiVector       &dst,
          const Epetra_MultiVector &src) const override;

    void
    for_each_entry(const EntryVisitor &visit) const override;

    Epetra_Vector
    diagonal() const override;

    void
    subtract_from(const Matrix &stiffness, double eta) override;

    /**
     * The rows (i, j, k) for all i, as [i / tile size][offset][i % tile size].
     * This rank must own plane k.
     */
    double *
    line(int j, int k) const;

    const Stencil stencil;
    /** The planes that this rank owns. */
    const int first_plane, end_plane;

  private:
    static constexpr int vectors_per_pass = 16;

    double
    entry(int i, int j, int k, unsigned int offset) const;

    /** Copies one vector into the middle of its halo. */
    void
    pad(double       *padded,
        int           plane,
        const double *owned,
        const double *ghosts) const;

    void
    multiply_lines(std::size_t    begin,
                   std::size_t    end,
                   double *const *dst,
                   int            n_vectors) const;

    Epetra_Map   rows;
    AlignedArray values;

    /** The planes of other ranks that our rows reach, ascending. */
    std::vector<int>               ghost_planes;
    std::unique_ptr<Epetra_Import> importer;

    std::array<std::size_t, 3>  padded_sizes;
    std::size_t                 padded_length;
    std::vector<std::ptrdiff_t> padded_offsets;
    mutable AlignedArray        padded_vectors;
  };
} // namespace SoftIGA::internal

#endif
