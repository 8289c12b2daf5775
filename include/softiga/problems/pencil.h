#ifndef softiga_problems_pencil_h
#define softiga_problems_pencil_h

#include <softiga/base/exceptions.h>
#include <softiga/base/observer.h>
#include <softiga/problems/field.h>
#include <softiga/problems/run_summary.h>

#include <mpi.h>

#include <algorithm>

namespace SoftIGA
{
  /**
   * A symmetric operator on the unknowns of a Pencil. It serves deal.II's
   * solvers and LinearOperator, with any vector that owns the pencil's
   * locally_owned_unknowns() and iterates over them, as dealii::Vector,
   * LinearAlgebra::distributed::Vector and Trilinos' vectors do. Copies are
   * cheap, and keep the pencil alive. All functions but m() and n() are
   * collective.
   */
  class PencilOperator
  {
  public:
    using EntryVisitor =
      std::function<void(unsigned int row, unsigned int column, double value)>;

    std::size_t
    m() const;

    std::size_t
    n() const
    {
      return m();
    }

    /** Sets @p dst to the operator times @p src. */
    template <typename VectorType>
    void
    vmult(VectorType &dst, const VectorType &src) const
    {
      const std::vector<double> result =
        times({src.begin(), src.end()}, dst.end() - dst.begin());
      std::copy(result.begin(), result.end(), dst.begin());
    }

    template <typename VectorType>
    void
    Tvmult(VectorType &dst, const VectorType &src) const
    {
      vmult(dst, src);
    }

    /**
     * Calls @p visit once on each entry of this rank's rows. A preconditioner
     * has none, which is an InputError.
     */
    void
    for_each_entry(const EntryVisitor &visit) const;

    /** Makes room for the entries in a DynamicSparsityPattern. */
    template <typename PatternType>
    void
    add_to_sparsity_pattern(PatternType &pattern) const
    {
      for_each_entry([&](const auto row, const auto column, double) {
        pattern.add(row, column);
      });
    }

    /** Adds the entries to a deal.II or Trilinos @p matrix with that room. */
    template <typename MatrixType>
    void
    add_to(MatrixType &matrix) const
    {
      for_each_entry(
        [&](const auto row, const auto column, const double value) {
          matrix.add(row, column, value);
        });
    }

  private:
    friend class Pencil;

    struct Implementation;

    explicit PencilOperator(const Implementation &parts);

    std::vector<double>
    times(const std::vector<double> &src, std::size_t dst_size) const;

    std::shared_ptr<const Implementation> implementation;
  };

  /**
   * The matrices that the program would solve with, for solvers of your own:
   * K - eta S with a checked eta, and M with its softness and its scaling, on
   * any domain and for any equation. The unknowns have the same numbers on any
   * number of ranks; on one patch they are those of SplineSpace's compact
   * numbering, unless a condition holds single components. Copies are cheap.
   */
  class Pencil
  {
  public:
    /**
     * Collective. Assembles for @p settings on the ranks of @p communicator,
     * and tells @p observer of any doubts. Throws InputError for bad settings.
     */
    explicit Pencil(const Settings &settings,
                    MPI_Comm        communicator = MPI_COMM_SELF,
                    Observer       &observer     = silent_observer());

    /** The size, eta, its limit, and the other choices that were made. */
    const RunSummary &
    summary() const;

    /** Ascending. IndexSet::add_indices() takes them. */
    const std::vector<unsigned int> &
    locally_owned_unknowns() const;

    PencilOperator
    stiffness() const;

    PencilOperator
    mass() const;

    /** Collective. Approximate inverses, for conjugate gradients. */
    PencilOperator
    stiffness_preconditioner() const;

    PencilOperator
    mass_preconditioner() const;

    /** Collective. The largest eigenvalue, plus its uncertainty. */
    double
    lambda_max() const;

    /** The space of one @p patch, for FE_Spline. */
    const TensorSpace &
    space(unsigned int patch = 0) const;

    /**
     * Collective. The owned entries of the right-hand side at this @p time: the
     * integrals of the source and of the boundary flux, and the point sources.
     */
    std::vector<double>
    load(double time = 0.) const;

    /** Collective. The field of these @p unknowns, with zero on fixed sides. */
    template <typename VectorType>
    Field
    field(const VectorType &unknowns) const
    {
      return field_of({unknowns.begin(), unknowns.end()});
    }

  private:
    struct Implementation;

    Field
    field_of(const std::vector<double> &owned) const;

    std::shared_ptr<const Implementation> implementation;
  };

  /**
   * What mass softness and mass scaling add to the matrices of your own loop
   * over FE_Spline, in the compact numbering. The calling rank gets all
   * entries, which reach further than those of a JumpAssembler.
   *
   * @param patch The map, which may be NurbsPatch::box().
   * @param space That of each component, from FE_Spline::tensor_space(). Its
   * mass is scaled if its bases have OutlierRemoval::mass_scaling. Dirichlet
   * sides hold all components, and the others are free.
   * @param equation The terms that your loop assembles.
   * @param eta The softness that you take off the stiffness.
   * @param mass_eta The mass softness, which may be zero.
   * @param mass Gets the entries to add to the mass.
   * @param stiffness Gets those to add to K - eta S, which has mass factors
   * too.
   */
  void
  for_each_soft_mass_entry(const NurbsPatch                   &patch,
                           const TensorSpace                  &space,
                           const Equation                     &equation,
                           double                              eta,
                           double                              mass_eta,
                           const PencilOperator::EntryVisitor &mass,
                           const PencilOperator::EntryVisitor &stiffness);
} // namespace SoftIGA

#endif
