#ifndef softiga_operators_mass_rows_h
#define softiga_operators_mass_rows_h

#include "operators/surface_terms.h"

namespace SoftIGA::internal
{
  /** One more point of a direction's mass rule: weight * functional(u)^2. */
  struct MassRow
  {
    /** The parameter at which the mass weight is taken. */
    double     position;
    double     weight;
    Functional functional;

    unsigned int component;
  };

  /** The rows of one patch, by direction. */
  using PatchRows = std::array<std::vector<MassRow>, 3>;

  /**
   * What the @p rows add to the mass of patch @p p. If the sum @p is_kronecker,
   * that includes the products of rows of two or three directions. They sink
   * the outliers of edges and corners, at a high degree to the lowest modes.
   */
  std::vector<SurfaceTerm>
  row_terms(const DomainModel &model,
            unsigned int       p,
            const PatchRows   &rows,
            bool               is_kronecker);
} // namespace SoftIGA::internal

#endif
