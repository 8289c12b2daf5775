#ifndef softiga_spline_dispersion_h
#define softiga_spline_dispersion_h

#include <softiga/spline/spline_basis.h>

#include <memory>
#include <vector>

namespace SoftIGA::Analysis
{
  /**
   * The dispersion relation of the outlier-free space on a uniform mesh: a mode
   * that advances by the angle t an element has the eigenvalue Lambda(t) / h^2.
   * It is evaluated with 100 digits, and then rounded. exact_analysis.h has the
   * stencils, the error series and the named parameters as fractions.
   */
  class Dispersion
  {
  public:
    /** Throws InputError for a degree outside 1 to 12. */
    explicit Dispersion(unsigned int degree,
                        double       eta      = 0.,
                        double       mass_eta = 0.);

    unsigned int
    degree() const;

    /** Lambda(t). */
    double
    operator()(double t) const;

    /** Lambda(t) / t^2 - 1, which stays accurate far below 1e-16. */
    double
    relative_error(double t) const;

    /** The first maximum of Lambda. Modes keep their order if this is pi. */
    double
    increases_up_to() const;

  private:
    struct Implementation;
    std::shared_ptr<const Implementation> implementation;
  };

  /** The eigenpairs of an interval with equal elements, by ascending angle. */
  class Eigenpairs
  {
  public:
    Eigenpairs(Dispersion           dispersion,
               unsigned int         n_elements,
               const EndConditions &ends   = {{BoundaryCondition::dirichlet,
                                               BoundaryCondition::dirichlet}},
               double               length = 1.);

    /** The number of unknowns, and of modes. Modes count from zero. */
    unsigned int
    size() const;

    /** The angle t of a mode, in [0, pi]. */
    double
    angle(unsigned int mode) const;

    double
    eigenvalue(unsigned int mode) const;

    /** All eigenvalues, sorted: a large eta puts the modes out of order. */
    std::vector<double>
    eigenvalues() const;

    /**
     * The unknowns of a mode: samples of a sine or cosine of amplitude one.
     * They do not depend on the softness.
     */
    std::vector<double>
    eigenvector(unsigned int mode) const;

  private:
    Dispersion    dispersion;
    unsigned int  n_elements;
    EndConditions ends;
    double        length;
    /** Of the basis functions, in half elements. */
    std::vector<long> centres;
  };

  /** The double nearest to eta_limit(). */
  double
  uniform_eta_limit(unsigned int degree);
} // namespace SoftIGA::Analysis

#endif
