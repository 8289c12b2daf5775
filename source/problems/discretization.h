#ifndef softiga_problems_discretization_h
#define softiga_problems_discretization_h

#include <softiga/problems/run_summary.h>

#include "base/banded_matrix.h"
#include "operators/mass_scaling.h"
#include "problems/assembler.h"
#include "problems/stiffness_inverse.h"
#include "solvers/largest_eigenvalue.h"

namespace SoftIGA::internal
{

  /**
   * The pencil that a run solves with, (K - eta S, M), and its preconditioners.
   * All methods, equations and assembly paths end up here.
   */
  class Discretization
  {
  public:
    /**
     * Collective. Checks the memory, assembles, and settles eta against the
     * coercivity limit. The problem will hold @p n_vectors work vectors. The
     * @p setup must outlive this.
     */
    Discretization(const Setup &setup,
                   double       n_vectors,
                   MPI_Comm     communicator,
                   Observer    &observer,
                   Products     products = Products::any);

    const Setup       &setup;
    const DomainModel &model;
    const MPI_Comm     communicator;
    const System       system;

    /** The size, the parameters, the choices made and the assembly time. */
    RunSummary summary;

    /** The 1D matrices, if the setup is solved by direction. */
    std::vector<Factors> factors;

    /**
     * K - eta S, and M with the mass softness. An eigenvalue problem that is
     * solved by direction needs neither, and has none.
     */
    std::shared_ptr<const Matrix> stiffness, unscaled_mass;

    MassScaling scaling;

    /** The mass with the scaling, or unscaled_mass itself if there is none. */
    std::shared_ptr<const Matrix> mass;

    /** Frees the matrices and their preconditioners. */
    void
    release();

    /** The unknowns of the null modes. */
    MultiVector
    null_space() const;

    /** Positive definite, with a null space too. Built on first use. */
    const Operator &
    stiffness_preconditioner() const;

    /** Of stiffness_preconditioner(), if that was called. */
    std::optional<Preconditioner>
    preconditioner_kind() const
    {
      return stiffness_inverse.kind();
    }

    /** The exact inverse on a uniform box. Built on first use. */
    const Operator &
    mass_preconditioner() const;

    /** Exact if there are factors, and otherwise an estimate. */
    LargestEigenvalue
    lambda_max() const;

  private:
    LargestEigenvalue
    estimate(const Operator       &a,
             const Operator       &b,
             const Operator       &b_preconditioner,
             const MultiVector    &null_space,
             std::optional<double> tolerance = {}) const;

    double
    estimate_eta_limit(const Matrix &softness,
                       const Matrix &plain_stiffness) const;

    mutable StiffnessInverse          stiffness_inverse;
    mutable std::unique_ptr<Operator> mass_inverse;
  };
} // namespace SoftIGA::internal

#endif
