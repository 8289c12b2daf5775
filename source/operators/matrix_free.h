#ifndef softiga_operators_matrix_free_h
#define softiga_operators_matrix_free_h

#include "operators/slab_product.h"
#include "operators/weighted_grid.h"

namespace SoftIGA::internal
{
  /**
   * A form of a patch in 3D that keeps its weights at quadrature points, and no
   * entries. For one vector at a time that reads less memory than a stencil.
   */
  class MatrixFree : public FormMatrix
  {
  public:
    /** Collective. The @p parts are those of this @p form, by any rule. */
    MatrixFree(const PatchModel            &model,
               Form                         form,
               const std::vector<FormPart> &parts,
               const Partition             &partition);

    const Layout &
    layout() const override;

    void
    vmult(MultiVector &dst, const MultiVector &src) const override;

    /** Collective. Assembles them by the full rule, for a preconditioner. */
    void
    for_each_entry(const EntryVisitor &visit) const override;

    DistributedVector
    diagonal() const override;

    void
    subtract_from(const FormMatrix &stiffness, double eta) override;

  private:
    struct Summand
    {
      Form                                             form;
      double                                           factor;
      std::vector<std::shared_ptr<const WeightedGrid>> grids;
    };

    /** One vector's product, or else the @p diagonal. */
    void
    multiply(const Slab &slab, int vector, bool diagonal) const;

    const PatchModel     model;
    const int            reach;
    const Halo           halo;
    std::vector<Summand> summands;
  };
} // namespace SoftIGA::internal

#endif
